package dev.tailcut.offline.verdict;

import dev.tailcut.model.stochastic.Che;

/**
 * One kind of request, as a scenario has it.
 *
 * @param correlationKnown false if the service's copies were made independent for want of evidence
 */
public record KindModel(String name, double share, boolean replicable, Che service, boolean correlationKnown) {}
