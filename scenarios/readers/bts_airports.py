"""BTS's airport numbers, which stand in for codes in October of Kaggle's 2015 table."""

CODE_BY_BTS_ID = {pair[:5]: pair[5:] for pair in "12478JFK 12953LGA 11618EWR".split()}
