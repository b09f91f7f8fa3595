package dev.tailcut.kinds;

import java.util.Set;

/**
 * One request, as the learning of kinds sees it.
 *
 * @param seconds the time that its first copy took
 */
public record Sample(RequestLine line, double seconds, Set<Behaviour> behaviour) {
    public Sample {
        line = line.shortened();
    }
}
