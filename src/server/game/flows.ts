import { checkArgument } from '../../common/checks';
import type { Listing } from '../../flow/catalog';
import type { ChoiceSpec } from '../../flow/choice';
import type { FlowSpec } from '../../flow/flow';
import type { FlowHosting } from '../../flow/hosting';
import type { FlowDefinition } from '../../flow/systems';
import type { Definition } from '../../index';

interface WithFlows {
  readonly flows?: readonly FlowDefinition[];
}

/** The functions of `knockon/flow`, if the game has a flow. */
export function hostingOf({ flows }: WithFlows): FlowHosting | undefined {
  return (flows?.find((one) => one?.kind === 'flow') as FlowSpec | undefined)?.hosting;
}

/** The same, if any of these systems runs a flow. Those of a game may come from `flows` and ask no player. */
export function hostingIn(systems: readonly Definition[]): FlowHosting | undefined {
  for (const { listed } of systems as readonly Listing[]) if (listed?.kind === 'flow') return listed.hosting;
  return undefined;
}

/** A host sends only the prompts of the choices in `flows`. */
export function checkChoicesListed(name: string, systems: readonly Definition[], given: WithFlows): void {
  const listed = Array.isArray(given.flows) ? given.flows : [];
  for (const system of systems as readonly Listing[]) {
    const choice = system?.listed?.kind === 'choice' ? system.listed.name : undefined;
    checkArgument(
      choice === undefined || listed.some((one) => one?.kind === 'choice' && one.name === choice),
      `The choice ${choice} is only in the systems of ${name}. Use game({ flows: […] }) in place of flows([…]).`,
    );
  }
}

/** The definitions that represent a game's choices. */
export function markersOf({ flows = [] }: WithFlows): Definition[] {
  return flows.flatMap((one) => (one.kind === 'choice' ? (one as unknown as ChoiceSpec).marker : []));
}
