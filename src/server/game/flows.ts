import { checkArgument } from '../../common/checks';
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

/** A host sends only the prompts of the choices in `flows`. */
export function checkChoicesListed(name: string, systems: readonly Definition[], given: WithFlows): void {
  const listed = Array.isArray(given.flows) ? given.flows : [];
  for (const system of systems) {
    const [, choice] = /^knockon\/choice (.*)/s.exec(system?.name) ?? [];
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
