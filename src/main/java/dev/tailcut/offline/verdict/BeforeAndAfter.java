package dev.tailcut.offline.verdict;

import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.offline.verdict.Verdict.Answer;
import java.util.Arrays;
import java.util.List;

/**
 * The best plan beside the plain proxy.
 *
 * @param others what the plan gives under the other assumptions that the file allows
 */
record BeforeAndAfter(
        ReplayInput.Played before, ReplayInput.Played after, List<ReplayInput.Played> others, Objective objective) {
    /** The inference may be off by this factor in the objective, however long the log. The range allows for that. */
    private static final double INFERENCE_ERROR = 1.2;

    /** Compares the two for some of the requests. */
    Verdict.Effect of(int[] some) {
        Gain gain = Gain.of(latencies(before, some), latencies(after, some), objective);
        double best = gain.after();
        for (ReplayInput.Played other : others) {
            double value = objective.of(Latency.measured(latencies(other, some)));
            gain = gain.allowing(value);
            best = Math.min(best, value);
        }
        Answer answer;
        if (saves(gain.before(), gain.after(), Verdict.WORTHWHILE)) {
            answer = gain.low() >= Verdict.WORTHWHILE / 2 ? Answer.YES : Answer.UNCLEAR;
        } else {
            answer = saves(gain.before(), best, 2 * Verdict.WORTHWHILE) ? Answer.UNCLEAR : Answer.NO;
        }
        double extraWork = -Gain.shareOf(
                Arrays.stream(some)
                        .mapToDouble(request -> before.work()[request])
                        .sum(),
                Arrays.stream(some)
                        .mapToDouble(request -> after.work()[request])
                        .sum());
        // The error is in what the plan changes, so a plan that changes little has little of it.
        double error = Math.min(INFERENCE_ERROR, 1 + Math.abs(gain.share()));
        return new Verdict.Effect(
                answer, gain.allowing(gain.after() * error).allowing(gain.after() / error), extraWork);
    }

    private static boolean saves(double before, double after, double share) {
        return Gain.shareOf(before, after) >= share && before - after >= Verdict.LEAST_SECONDS_SAVED;
    }

    private static double[] latencies(ReplayInput.Played played, int[] some) {
        return Arrays.stream(some)
                .mapToDouble(request -> played.latencies()[request])
                .toArray();
    }
}
