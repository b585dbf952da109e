import { bakery } from './bakery';
import { fuelStation } from './fuel-station';
import { helpLine } from './help-line';
import { machineShop } from './machine-shop';

/** Each runs for some minutes, and gives its totals. The keys are the names of the same models in simpy/. */
export const models = { machine_shop: machineShop, fuel_station: fuelStation, bakery, help_line: helpLine };
