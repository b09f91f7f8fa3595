package dev.tailcut.core.kinds;

import java.util.EnumSet;
import java.util.Set;

/** Things that a request may be seen to do. Requests that differ in how often they do one are of different kinds. */
public enum Behaviour {
    REDIRECTED,
    /** It was answered with a status from 400 to 499. */
    REFUSED,
    /** A later copy answered well before the first. */
    HELPED_BY_A_COPY,
    /** Its copies disagreed, or its backend forbade them. */
    UNSAFE_TO_COPY;

    /**
     * What an answer's status shows. A server's error shows nothing, as it is more often the backend's than the kind's.
     */
    public static Set<Behaviour> ofStatus(int status) {
        Set<Behaviour> seen = EnumSet.noneOf(Behaviour.class);
        if (status / 100 == 3 && status != 304) {
            seen.add(REDIRECTED);
        } else if (status / 100 == 4) {
            seen.add(REFUSED);
        }
        return seen;
    }
}
