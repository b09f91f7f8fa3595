/**
 * Says from a log or a trace whether tailcut would help.
 *
 * <p>{@code Pools} divides the requests by service. A log has one copy of each request, so the time of another must be
 * inferred. {@code Sizes} splits each time into the usual time of its URL and luck. {@code InferredCopies} gives a copy
 * the luck that a request on its backend had at the same moment. {@code PlanReplays} then plays each pool through the
 * scheduler under each plan. {@code Doubts} marks the requests whose gain would rest on an assumption, and {@code
 * Judgement} says yes only to a gain that holds without them. A trace with pairs needs no inference: its copies are
 * drawn from a fitted model.
 */
@NullMarked
package dev.tailcut.offline.verdict;

import org.jspecify.annotations.NullMarked;
