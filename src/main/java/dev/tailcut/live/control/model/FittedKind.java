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
        int requests,
        int pairs,
        double fitError,
        int age) {
    /** With fewer requests than this, a kind would miss stragglers that are one copy in 50. */
    static final int OWN_REQUESTS = 150;

    /** A kind whose copies lose is planned for as one that may not be copied. */
    Mix.Part asPart(boolean losing) {
        return new Mix.Part(kind.number(), kind.name(), share, losing ? 0 : replicableShare, service);
    }
}
