package dev.tailcut.verdict;

import dev.tailcut.planning.Objective;

/**
 * What the user wants of a plan.
 *
 * @param budget the most backend time for extra copies, as a share of the first copies'
 */
public record Question(Objective objective, double budget, int maxReplicas) {
    /** The budget of {@code serve} with no flags. */
    public static final double SERVE_BUDGET = 0.25;
}
