package dev.tailcut.live.control.model;

import org.jspecify.annotations.Nullable;

/** How a refit ended. */
public sealed interface RefitOutcome {
    /**
     * What a refit found.
     *
     * @param requests the requests with a copy that ran to the end
     * @param pairs the requests of which two copies ran to the end
     * @param serviceSinceNanos when the present regime of service times began
     * @param model null if there were too few requests or pairs
     * @param searched whether every candidate was predicted, or only the plan in force
     */
    record Findings(
            int requests,
            int pairs,
            long serviceSinceNanos,
            SpellEstimate spells,
            @Nullable FittedModel model,
            boolean searched)
            implements RefitOutcome {}

    /** A refit that threw an exception, or ran for too long. The reason is a sentence for people. */
    record Failure(String reason) implements RefitOutcome {}
}
