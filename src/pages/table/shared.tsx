/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useContext } from 'preact/hooks';
import type { AnyComponent, AnyResource, Entity } from '../../index';
import { Board } from './board';
import { boardKey } from './boards';
import { DrawingContext, tapClass } from './context';
import type { Area, Group } from './groups';
import { Paged } from './paged';
import { entityTarget } from './scene';
import { MAX_TEXT, entriesOf, formatted, textOf } from './text';
import { Facts, Value, isEmpty } from './value';
import { shorten, words } from './words';

interface StoredProps {
  readonly definition: AnyComponent | AnyResource;
  readonly value: unknown;
  readonly entity?: Entity;
}

/** The value of a component or resource: as a board, as its `format` gives it, or by its shape. */
function Stored({ definition, value, entity }: StoredProps): JSX.Element {
  const { scene, boards } = useContext(DrawingContext);
  const board = boardKey(definition, entity);
  if (boards.has(board)) return <Board board={board} label={words(definition.name)} />;
  const text = formatted(definition, value);
  if (text === undefined) return <Value value={scene.shown(definition, value)} />;
  // Text with runs of spaces, or with no words, is probably a drawing.
  const isDrawing = text.includes('\n') && (/ {2}/.test(text) || !/\p{L}{4}/u.test(text));
  return <p class={isDrawing ? 'kt-drawing' : 'kt-text'}>{shorten(text, 10 * MAX_TEXT)}</p>;
}

/** The resources that are boards, or all the others. */
export function Resources({ areBoards = false }: { areBoards?: boolean }): JSX.Element {
  const { scene, boards } = useContext(DrawingContext);
  const { replica } = scene;
  const shown = scene.resources.filter(
    (resource) => replica.hasResource(resource) && (resource.format || !isEmpty(replica.resource(resource))),
  );
  const isBoard = (resource: AnyResource): boolean => boards.has(boardKey(resource));
  return (
    <>
      {shown
        .filter((resource) => isBoard(resource) === areBoards)
        .map((resource) => (
          <section key={resource.name} class={areBoards ? 'kt-panel kt-wide' : 'kt-panel kt-resource'}>
            <h3>{words(resource.name)}</h3>
            <Stored definition={resource} value={replica.resource(resource)} />
          </section>
        ))}
    </>
  );
}

function Card({ entity, group, owner }: { entity: Entity; group: Group; owner?: string }): JSX.Element {
  const { scene, aliased, taps, onTap } = useContext(DrawingContext);
  const title = scene.titleOf(entity);
  const name = scene.nameOf(entity);
  const tap = taps.get(entityTarget(entity));
  // The headings above the card already say its owner and its group.
  const isOwner = (value: unknown): boolean => owner !== undefined && value === owner;
  const isHeading = (one: AnyComponent): boolean => one === group.by && one.kind !== 'component';
  const parts = scene
    .partsOf(entity)
    .filter(([one, value]) => one !== title?.from && !isHeading(one) && !isOwner(value));
  const tags = parts.filter(([{ kind }]) => kind === 'tag');
  const values = parts.filter(([{ kind, format }, value]) => kind !== 'tag' && (format || !isEmpty(value)));
  const blocks = values.filter(([{ format }, value]) => format || entriesOf(value));
  const facts = values.filter((part) => !blocks.includes(part));
  const text = title && !isOwner(title.text) ? shorten(title.text, MAX_TEXT) : undefined;
  const alias = aliased.has(entity) ? `#${entity}` : '';
  const heading = (
    <>
      {text} {alias && <small>{alias}</small>}
    </>
  );
  return (
    <li class={`kt-card ${title ? '' : 'kt-back'} ${tapClass(tap)}`} aria-label={title ? undefined : name}>
      {tap ? (
        <button
          type="button"
          aria-label={`${name} ${alias}`.trim()}
          aria-pressed={tap.isPicked}
          onClick={() => onTap(tap)}
        >
          {heading}
        </button>
      ) : (
        (text || alias) && <strong>{heading}</strong>
      )}
      {facts.length > 0 && <Facts facts={facts.map(([one, value]) => [one.name, scene.shown(one, value)])} />}
      {blocks.map(([component, value]) => (
        <div key={component.name}>
          {words(component.name) !== text && <h5>{words(component.name)}</h5>}
          <Stored definition={component} value={value} entity={entity} />
        </div>
      ))}
      {tags.length > 0 && <em>{tags.map(([tag]) => words(tag.name)).join(', ')}</em>}
    </li>
  );
}

function Cards({ group, owner }: { group: Group; owner?: string }): JSX.Element {
  const { scene } = useContext(DrawingContext);
  const { title, entities } = group;
  const searchText = (entity: Entity): string =>
    `${scene.nameOf(entity)} #${entity} ${textOf(scene.partsOf(entity).map(([, value]) => value))}`;
  return (
    <div class="kt-group">
      {title && (
        <h4>
          {title} ({entities.length})
        </h4>
      )}
      <Paged items={entities} size={40} searchText={searchText}>
        {(some) => (
          <ul class="kt-cards">
            {some.map((entity) => (
              <Card key={entity} entity={entity} group={group} owner={owner} />
            ))}
          </ul>
        )}
      </Paged>
    </div>
  );
}

export function Entities({ areas }: { areas: readonly Area[] }): JSX.Element {
  const { viewer } = useContext(DrawingContext).scene.replica;
  return (
    <>
      {areas.map(({ owner, groups }) => (
        <section key={owner ?? 0} class={owner === viewer ? 'kt-panel kt-area kt-own' : 'kt-panel kt-area'}>
          <h3>{owner === undefined ? 'On the table' : <Value value={owner} />}</h3>
          <Paged items={groups} size={10}>
            {(some) => some.map((group) => <Cards key={group.key} group={group} owner={owner} />)}
          </Paged>
        </section>
      ))}
    </>
  );
}
