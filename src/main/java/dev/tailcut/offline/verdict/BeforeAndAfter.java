package dev.tailcut.offline.verdict;

import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.offline.verdict.Verdict.Answer;
import java.util.Arrays;
import java.util.List;

/**
 * The best plan beside the plain proxy.
 *
 * @param others what would be given under the other stances that the file allows
 */
record BeforeAndAfter(
        ReplayInput input,
        ReplayInput.Played before,
        ReplayInput.Played after,
        List<ReplayInput.Played> others,
        Objective objective) {
    /** The inference may be off by this factor in the objective, however long the log. The range allows for that. */
    private static final double INFERENCE_ERROR = 1.4;

    /** A yes needs this much by the cautious stance, and in nine resamples of ten. */
    private static final double SURE_OF = 0.75 * Verdict.WORTHWHILE;
    /**
     * The hopeful end must gain this much to turn a no into a doubt, since it takes every chance that the file gives.
     */
    private static final double WORTH_A_DOUBT = 1.5 * Verdict.WORTHWHILE;

    /** Compares the two for some of the recorded requests. */
    Verdict.Effect of(int[] recorded) {
        int[] some = input.inEachRound(recorded);
        Gain gain = Gain.of(latencies(before, some), latencies(after, some), objective);
        double best = gain.after();
        for (ReplayInput.Played other : others) {
            double value = objective.of(Latency.measured(latencies(other, some)));
            gain = gain.allowing(value);
            best = Math.min(best, value);
        }
        Answer answer;
        if (gain.isWorthwhile()) {
            answer = gain.low() >= SURE_OF ? Answer.YES : Answer.UNCLEAR;
        } else {
            answer = Gain.saves(gain.before(), best, WORTH_A_DOUBT) ? Answer.UNCLEAR : Answer.NO;
        }
        // The error is in what the plan changes, so a plan that changes little has little of it.
        double error = Math.min(INFERENCE_ERROR, 1 + Math.abs(gain.share()));
        gain = gain.allowing(gain.after() * error).allowing(gain.after() / error);
        double extraWork = -Gain.shareOf(work(before, some), work(after, some));
        return new Verdict.Effect(answer, recorded.length, gain, extraWork);
    }

    private static double work(ReplayInput.Played played, int[] some) {
        return Arrays.stream(some)
                .mapToDouble(request -> played.work()[request])
                .sum();
    }

    private static double[] latencies(ReplayInput.Played played, int[] some) {
        return Arrays.stream(some)
                .mapToDouble(request -> played.latencies()[request])
                .toArray();
    }
}
