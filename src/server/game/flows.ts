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

/** The definitions that represent a game's choices. */
export function markersOf({ flows = [] }: WithFlows): Definition[] {
  return flows.flatMap((one) => (one.kind === 'choice' ? (one as unknown as ChoiceSpec).marker : []));
}
