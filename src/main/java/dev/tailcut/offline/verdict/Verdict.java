package dev.tailcut.offline.verdict;

import dev.tailcut.model.planning.Objective;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Whether tailcut would help, and by how much.
 *
 * @param outcome what the best plan would do, if what is assumed holds
 * @param search with no evidence, the search for independent copies
 * @param farTail what the hedge would do for p99.9, if that gains and the objective does not
 * @param withPosts what the hedge would do if POSTs were copied too, if that gains more
 * @param causes null unless the evidence is that of repeated URLs
 * @param extremes null if the file has pairs, and so needs none. They take two more searches, and so wait until asked
 * @param caveats clauses, for notes
 */
public record Verdict(
        Answer answer,
        Evidence evidence,
        Outcome outcome,
        PlanReplays search,
        @Nullable Outcome farTail,
        @Nullable Outcome withPosts,
        Assumptions assumptions,
        @Nullable Causes causes,
        @Nullable Supplier<Extremes> extremes,
        List<String> caveats) {
    /** A smaller gain is not worth another proxy, and is within what the inference gets wrong. */
    public static final double WORTHWHILE = 0.2;
    /** A smaller saving is within what a proxy on a JVM may add to the tail. */
    public static final double LEAST_SECONDS_SAVED = 0.003;
    /** The objective that is tried when the usual one gains nothing. */
    public static final Objective FAR_TAIL = new Objective(99.9);
    /** With fewer requests, the p99 of a kind or a pool is too rough to choose a plan by, or to carry the verdict. */
    static final int LEAST_REQUESTS = 300;

    public enum Answer {
        YES,
        /** The objective of all requests together would stay, but that of some kinds or pools would fall. */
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

    /** What a plan does for so many recorded requests. The extra work is a share of their own. */
    public record Effect(Answer answer, int requests, Gain gain, double extraWork) {
        /** Whether they are enough to be judged, and gain if what is assumed holds. */
        public boolean gains() {
            return requests >= LEAST_REQUESTS && gain.isWorthwhile();
        }
    }

    /**
     * The verdict for one kind.
     *
     * @param delay infinite if the kind gets no copies
     * @param path a route's path that covers its requests, or null if they are not all POSTs of one shape
     */
    public record OfKind(
            String name,
            Pool pool,
            double share,
            boolean replicable,
            double delay,
            @Nullable String path,
            Effect effect) {}

    /** The verdict for one pool. */
    public record OfPool(Pool pool, Tier tier, double share, Effect effect) {}

    /** What one plan does to an objective. The pools and the kinds go from the busiest down. */
    public record Outcome(Objective objective, Effect overall, List<OfPool> pools, List<OfKind> kinds) {
        public Answer answer() {
            List<Answer> ofParts = parts().map(Effect::answer).toList();
            if (overall.answer() != Answer.YES && ofParts.contains(Answer.YES)) {
                return Answer.FOR_SOME_KINDS;
            }
            return overall.answer() == Answer.NO && ofParts.contains(Answer.UNCLEAR)
                    ? Answer.UNCLEAR
                    : overall.answer();
        }

        /** Whether all the requests, or a pool's or a kind's, gain if what is assumed holds. */
        public boolean gains() {
            return overall.gain().isWorthwhile() || parts().anyMatch(Effect::gains);
        }

        /** The pools and the kinds that are large enough to carry the verdict. */
        private Stream<Effect> parts() {
            return Stream.concat(
                            pools.stream().map(OfPool::effect), kinds.stream().map(OfKind::effect))
                    .filter(part -> part.requests() >= LEAST_REQUESTS);
        }

        /** The pools that a gain would come from. A gain of all requests may be spread thinly over every pool. */
        public List<OfPool> toTry() {
            List<OfPool> single =
                    pools.stream().filter(one -> !one.pool().isRemainder()).toList();
            List<OfPool> helped = single.stream()
                    .filter(one -> one.effect().answer() != Answer.NO
                            || kinds.stream()
                                    .anyMatch(kind -> kind.pool() == one.pool()
                                            && kind.effect().requests() >= LEAST_REQUESTS
                                            && kind.effect().answer() != Answer.NO))
                    .toList();
            return answer() == Answer.NO ? List.of() : helped.isEmpty() ? single : helped;
        }
    }

    /** The searches for copies that have nothing in common, and for copies that all take the same time. */
    public record Extremes(PlanReplays independent, PlanReplays fullyCorrelated) {}

    /** The plan to advise, which is the plain proxy's if nothing is worth having. */
    public PlanReplays.Candidate advised() {
        return outcome.answer() == Answer.NO ? search.plain() : search.best();
    }
}
