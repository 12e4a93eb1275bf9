"""Plan a power system with PyPSA: what to build in three regions, under a limit on emissions.

A week of made-up weather stands for the year. It needs `pip install pypsa`. PyPSA states the model in
linopy, iipm solves it, and PyPSA reads the capacities and the prices back.
"""

import logging

import numpy as np
import pypsa

from iipm.interfaces.linopy import solve

HOURS = 168
# The mean demand in MW, and how good the wind and the sun are.
REGIONS = {"coast": (400, 1.0, 0.6), "city": (1000, 0.4, 0.7), "plain": (300, 0.6, 1.0)}


def network() -> pypsa.Network:
    """Capital costs are in € a MW and year, and marginal costs in € a MWh."""
    random, hours = np.random.default_rng(0), np.arange(HOURS)
    daily = -np.cos(2 * np.pi * hours / 24)
    n = pypsa.Network()
    n.set_snapshots(hours)
    n.snapshot_weightings[["objective", "generators"]] = 8760 / HOURS
    n.add("Carrier", ["AC", "wind", "solar", "gas", "battery"], co2_emissions=[0, 0, 0, 0.2, 0])
    for region, (demand, wind, sun) in REGIONS.items():
        n.add("Bus", region)
        n.add("Load", region, bus=region, p_set=demand * (1 + 0.2 * daily + random.normal(0, 0.02, HOURS)))
        gusts = np.convolve(random.normal(0, 0.07, HOURS + 11), np.ones(12), "valid")
        plants = {
            "wind": {"capital_cost": 110e3, "p_max_pu": wind * np.clip(0.45 + gusts, 0.02, 1)},
            "solar": {"capital_cost": 45e3, "p_max_pu": sun * daily.clip(0) * random.uniform(0.5, 1, HOURS)},
            "gas": {"capital_cost": 50e3, "marginal_cost": random.uniform(65, 75), "efficiency": 0.5},
        }
        for carrier, plant in plants.items():
            n.add(
                "Generator",
                f"{region} {carrier}",
                bus=region,
                carrier=carrier,
                p_nom_extendable=True,
                **plant,
            )
        battery = {"max_hours": 4, "efficiency_store": 0.9, "cyclic_state_of_charge": True}
        n.add(
            "StorageUnit",
            region,
            bus=region,
            carrier="battery",
            p_nom_extendable=True,
            capital_cost=70e3,
            **battery,
        )
    for one, other in ("coast", "city"), ("city", "plain"), ("plain", "coast"):
        n.add(
            "Line",
            f"{one}-{other}",
            bus0=one,
            bus1=other,
            x=0.1,
            r=0.01,
            s_nom_extendable=True,
            capital_cost=20e3,
        )
    n.add("GlobalConstraint", "emissions", carrier_attribute="co2_emissions", sense="<=", constant=1e5)
    return n


def main() -> pypsa.Network:
    n = network()
    _, condition = solve(n.optimize.create_model(include_objective_constant=False))
    assert condition == "optimal", condition
    n.optimize.assign_solution()
    n.optimize.assign_duals()
    n.optimize.post_processing()

    print(f"Yearly cost: {n.objective / 1e6:.0f} million €")
    print(f"Price of emissions: {-n.global_constraints.mu['emissions']:.0f} € a tonne")
    print("region  wind MW  solar MW  gas MW  battery MW  mean € a MWh")
    for region in REGIONS:
        wind, solar, gas = n.generators.p_nom_opt[n.generators.bus == region]
        battery, price = n.storage_units.p_nom_opt[region], n.buses_t.marginal_price[region].mean()
        print(f"{region:6}{wind:9.0f}{solar:10.0f}{gas:8.0f}{battery:12.0f}{price:14.1f}")
    return n


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING)
    main()
