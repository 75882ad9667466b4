"""Run pathfinder-sim from a checkout: `python run_scenario.py run jfk-paper`."""

from pathfinder_sim.cli.main import main

if __name__ == "__main__":
    main()
