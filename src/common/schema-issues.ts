import type { StandardSchemaV1 } from '@standard-schema/spec';

const MAX_ISSUES = 10;

/** The key of a `Map`, and so a part of a path, can be any value, even one that `String` cannot convert. */
function describeKey(part: PropertyKey | StandardSchemaV1.PathSegment): string {
  try {
    return String(typeof part === 'object' && part !== null ? part.key : part);
  } catch {
    return '[object]';
  }
}

/** The first issues that a schema found, each as text with its path. */
export function describeIssues(issues: readonly StandardSchemaV1.Issue[]): string[] {
  return Array.from(issues.slice(0, MAX_ISSUES), ({ path = [], message }) =>
    path.length > 0 ? `${Array.from(path, describeKey).join('.')}: ${message}` : message,
  );
}

const aboutAnswers = /* @__PURE__ */ new WeakSet<readonly string[]>();

/** Marks issues that describe only what a player answered, so that a host may send them to that player. */
export function markAboutAnswer(issues: readonly string[]): readonly string[] {
  aboutAnswers.add(issues);
  return issues;
}

export const isAboutAnswer = (issues: unknown): issues is readonly string[] =>
  aboutAnswers.has(issues as readonly string[]);
