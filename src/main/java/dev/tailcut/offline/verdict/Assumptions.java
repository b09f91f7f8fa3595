package dev.tailcut.offline.verdict;

import dev.tailcut.model.trace.Gap;
import dev.tailcut.offline.verdict.Verdict.Answer;
import dev.tailcut.offline.verdict.Verdict.Evidence;
import dev.tailcut.offline.verdict.Verdict.Outcome;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * What a verdict has assumed and not read, with the gravest first.
 *
 * @param decisive those without which a gain would vanish, or there would be one. They leave the answer unclear
 */
public record Assumptions(List<Doubt> all, List<Doubt> decisive) {
    static Assumptions of(Assessment assessment, Outcome outcome, boolean farTailGains, boolean postsGain) {
        Requests requests = assessment.requests;
        Set<Doubt> all = aboutPools(assessment, postsGain);
        Set<Doubt> decisive = decisive(assessment, outcome, all);
        all.addAll(decisive);
        all.addAll(assessment.doubts.about(
                request -> requests.isReplicable(request) || (postsGain && requests.isUncopiedPost(request))));
        if (outcome.answer() != Answer.NO || farTailGains || postsGain) {
            all.addAll(aboutAnyGain(assessment));
        }
        return new Assumptions(List.copyOf(all), List.copyOf(decisive));
    }

    private static Set<Doubt> aboutPools(Assessment assessment, boolean postsGain) {
        Set<Doubt> doubts = EnumSet.noneOf(Doubt.class);
        for (ReplayInput.Served served : assessment.pools) {
            Pool pool = served.pool();
            if (pool.isRemainder()) {
                continue;
            }
            if (pool.proof() == Pool.Proof.OWN_SPEED) {
                doubts.add(Doubt.SLOWER_BACKENDS);
            } else if (pool.proof() != Pool.Proof.NAMED && pool.tellsBackendsApart()) {
                doubts.add(Doubt.PEERS);
            } else if (pool.addresses().isEmpty() && served.tier().backends() == 1) {
                doubts.add(Doubt.NO_BACKENDS);
            }
            if (pool.mayBeSeveral()) {
                doubts.add(Doubt.PEERS);
            }
            if (postsGain && pool.configured() == null) {
                doubts.add(Doubt.POSTS);
            }
        }
        if (assessment.evidence() == Evidence.REPEATED_URLS
                && assessment.likely.sizes().showsMisses()) {
            doubts.add(Doubt.MISSES);
        }
        return doubts;
    }

    /** What no file of this sort rules out, and could only overstate a gain. */
    private static Set<Doubt> aboutAnyGain(Assessment assessment) {
        Set<Doubt> doubts = EnumSet.noneOf(Doubt.class);
        if (assessment.trace.reading().has(Gap.WHOLE_TIME)) {
            doubts.add(Doubt.WHOLE_TIME);
        }
        if (assessment.evidence() == Evidence.REPEATED_URLS) {
            doubts.add(Doubt.SAME_WORK);
        }
        if (assessment.pools.stream().allMatch(served -> served.contention() == 0)) {
            doubts.add(Doubt.NOTHING_SHARED);
        }
        return doubts;
    }

    private static Set<Doubt> decisive(Assessment assessment, Outcome outcome, Set<Doubt> aboutPools) {
        Set<Doubt> decisive = EnumSet.noneOf(Doubt.class);
        if (outcome.answer() == Answer.NO) {
            // The hopeful stance has done without the other assumptions, so a no rests on none of them.
            decisive.addAll(aboutPools);
            decisive.addAll(assessment.doubts.about(request -> true));
            decisive.retainAll(Set.of(Doubt.ONE_TIMESTAMP, Doubt.FEW_REQUESTS, Doubt.POSTS, Doubt.SLOWER_BACKENDS));
        } else if (outcome.answer() == Answer.UNCLEAR) {
            Requests requests = assessment.requests;
            int[] slowest = Causes.slowest(requests, inQuestion(requests, outcome));
            boolean keptApart =
                    IntStream.of(slowest).mapToObj(requests::poolOf).anyMatch(Stance.CAUTIOUS::keepsBackendsApart);
            decisive.addAll(aboutPools);
            decisive.retainAll(!outcome.gains() ? Doubt.AGAINST_A_GAIN : keptApart ? Set.of(Doubt.PEERS) : Set.of());
            decisive.addAll(assessment.doubts.decisiveFor(slowest));
        }
        return decisive;
    }

    /** All the requests if their gain is unclear, and otherwise those of the kinds whose gain is. */
    private static IntStream inQuestion(Requests requests, Outcome outcome) {
        return IntStream.range(0, outcome.kinds().size())
                .filter(kind -> outcome.overall().answer() == Answer.UNCLEAR
                        || outcome.kinds().get(kind).effect().answer() == Answer.UNCLEAR)
                .flatMap(kind -> IntStream.of(requests.ofKind(kind)));
    }
}
