package dev.tailcut.offline.verdict;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Whether tailcut would help, and by how much.
 *
 * @param search with no evidence, the search for independent copies
 * @param kinds from the busiest down
 * @param causes null unless the evidence is that of repeated URLs
 * @param extremes null if the file has pairs, and so needs none
 * @param caveats clauses, for notes
 */
public record Verdict(
        Answer answer,
        Evidence evidence,
        Question question,
        PlanReplays search,
        Effect overall,
        List<OfKind> kinds,
        @Nullable Causes causes,
        @Nullable Extremes extremes,
        List<String> caveats) {
    /** A smaller gain is not worth another proxy, and is within what the inference gets wrong. */
    public static final double WORTHWHILE = 0.2;
    /** A smaller saving is within what a proxy on a JVM may add to the tail. */
    public static final double LEAST_SECONDS_SAVED = 0.003;

    public enum Answer {
        YES,
        /** The objective of all requests together would stay, but that of some kinds would fall. */
        FOR_SOME_KINDS,
        /** The file allows both a worthwhile gain and none. */
        UNCLEAR,
        NO
    }

    /** What shows how a request's copies go together. */
    public enum Evidence {
        PAIRS,
        REPEATED_URLS,
        NONE
    }

    /** What the best plan does for some requests. The extra work is a share of their own. */
    public record Effect(Answer answer, Gain gain, double extraWork) {}

    /** The verdict for one kind. The delay is infinite if the kind gets no copies. */
    public record OfKind(String name, double share, boolean replicable, double delay, Effect effect) {}

    /** The searches for copies that have nothing in common, and for copies that all take the same time. */
    public record Extremes(PlanReplays independent, PlanReplays fullyCorrelated) {}

    /** The plan to advise, which is the plain proxy's if nothing is worth having. */
    public PlanReplays.Candidate advised() {
        return answer == Answer.NO ? search.plain() : search.best();
    }
}
