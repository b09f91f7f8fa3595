package dev.tailcut.offline.verdict;

import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.planning.search.PlanSpace;

/**
 * What the user wants of a plan.
 *
 * @param plans those that {@code serve} would weigh under the user's flags
 */
public record Question(Objective objective, PlanSpace plans) {}
