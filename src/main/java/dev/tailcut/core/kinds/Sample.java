package dev.tailcut.core.kinds;

import java.util.Set;

/**
 * One request, as the learning of kinds sees it.
 *
 * @param request the number by which its timings are known, or {@link #UNNUMBERED}
 * @param seconds the time that its first copy took
 */
public record Sample(long request, RequestLine line, double seconds, Set<Behaviour> behaviour) {
    private static final long UNNUMBERED = -1;

    public Sample(RequestLine line, double seconds, Set<Behaviour> behaviour) {
        this(UNNUMBERED, line, seconds, behaviour);
    }

    public Sample {
        line = line.shortened();
        // Most have none, and then share one empty set.
        behaviour = Set.copyOf(behaviour);
    }
}
