"""The ledger's rates: the `costs` section of a scenario, in dollars."""

from .section import NonNegative, Section


class Costs(Section):
    """Only what is lost counts, so a flight that leaves on time by its own route costs nothing.

    A minute in the air is the $100.80 block minute of Airlines for America (2023). The ground rates
    stand to it as EUROCONTROL's costs of short delays do, 45 to 62 to 89. The rest are assumed.
    """

    gate_per_min: NonNegative = 51.0
    taxi_per_min: NonNegative = 70.0
    air_per_min: NonNegative = 100.8
    cancellation: NonNegative = 15_000.0
    failed_probe: NonNegative = 5_000.0
    deviation: NonNegative = 0.0

    def of_time(self, gate_min: float, taxi_min: float, air_min: float) -> float:
        return (
            gate_min * self.gate_per_min + taxi_min * self.taxi_per_min + air_min * self.air_per_min
        )
