package dev.tailcut.live.control.model;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Mix;

/**
 * The model of one kind of request.
 *
 * @param replicableShare the share of its requests that may be given copies
 * @param requests how many of its requests the service was fitted to
 * @param pairs how many of those had two copies that ran to the end
 * @param fitError the service's mean relative error over percentiles 1 to 99 of its timings
 * @param age how many refits ago the service was fitted
 */
public record FittedKind(
        Kind kind,
        double share,
        double replicableShare,
        Che service,
        Source source,
        int requests,
        int pairs,
        double fitError,
        int age) {
    /** What the service rests on. */
    public enum Source {
        /** Too few of its own requests, so it has the pool's shape at its own scale. */
        BORROWED,
        /** Its own requests, but too few pairs to tell whether copies would help. */
        UNPAIRED,
        OWN
    }

    /** The kind as the planner takes it. One whose copies are yet to be understood gets only probes. */
    Mix.Part asPart() {
        return new Mix.Part(
                kind.number(), kind.name(), share, source == Source.UNPAIRED ? 0 : replicableShare, service);
    }
}
