package dev.tailcut.offline.verdict;

import dev.tailcut.model.planning.Objective;

/**
 * What the user wants of a plan.
 *
 * @param budget the most backend time for extra copies, as a share of the first copies'
 */
public record Question(Objective objective, double budget, int maxReplicas) {}
