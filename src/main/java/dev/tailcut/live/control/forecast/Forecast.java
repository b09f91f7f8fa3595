package dev.tailcut.live.control.forecast;

import dev.tailcut.model.planning.Interval;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.stochastic.Percentiles;
import java.util.Arrays;

/**
 * The latency that the next requests are expected to have, with its band. Nothing in it changes once it is made.
 *
 * <p>It is what was recorded under the present plan and load, mixed with the model's prediction. The recording has the
 * bursts, the queueing, the pauses and the proxy's own delays that a fit smooths away. The model speaks while the
 * recording is short, and gives the tail beyond it.
 *
 * <p>Any recording lacks the bursts that are rarer than itself. So the tail is read further out, or less far, as
 * earlier forecasts were exceeded too often or too seldom. See Gibbs and Candès, "Adaptive Conformal Inference Under
 * Distribution Shift".
 */
public final class Forecast {
    /** The model counts as this many recorded requests. A recording of fewer has next to nothing beyond p99. */
    private static final double MODEL_REQUESTS = 200;

    /** The deviations either side of a normal mean that hold nine values in ten. */
    private static final double DEVIATIONS = 1.645;

    /**
     * Figures vary by this many times as much as their recording suggests, as the tier and the hedge drift. It is set
     * by {@code loadtest/auto-virtual forecasts}.
     */
    private static final double DRIFT = 1.4;

    /** Bursts are measured in this many blocks: enough for their spread to be known, and each outlasts a pause. */
    private static final int BLOCKS = 20;

    /** They are measured among the requests beyond this percentile, as those beyond p99 may all be of one burst. */
    private static final double BURST_PERCENT = 90;

    private final Quantiles times;
    private final Latency latency;
    private final int requests;

    /** The variance of a share that is measured on those requests, about this forecast's, over that of one request. */
    private final double variance;

    /**
     * Makes a forecast for so many requests.
     *
     * @param prior the model's percentiles, corrected by what is known of its errors
     * @param recorded latencies in seconds, in order of time
     */
    Forecast(Latency modelled, Quantiles prior, double[] recorded, Score score, int requests) {
        double[] sorted = recorded.clone();
        Arrays.sort(sorted);
        this.requests = requests;
        double burst = sorted.length == 0 ? 1 : burstSize(recorded, Percentiles.ofSorted(sorted, BURST_PERCENT));
        // Bursts make a recording say less. They also magnify the model's errors, so it gains only by their root.
        times = prior.mixedWith(sorted, MODEL_REQUESTS * Math.sqrt(burst));
        double count = recorded.length + MODEL_REQUESTS;
        variance = DRIFT * burst * (1.0 / requests + 1 / count);
        double sum = MODEL_REQUESTS * modelled.mean();
        double squares = MODEL_REQUESTS * (Math.pow(modelled.mean(), 2) + Math.pow(modelled.deviation(), 2));
        for (double seconds : recorded) {
            sum += seconds;
            squares += seconds * seconds;
        }
        double mean = sum / count;
        latency = new Latency(
                mean,
                Math.sqrt(Math.max(0, squares / count - mean * mean)),
                percent -> times.exceededBy(corrected(1 - percent / 100, score)));
    }

    public Latency latency() {
        return latency;
    }

    /** The figure, and the band in which that of the requests that it is for lies nine times in ten. */
    public Interval interval(Objective objective) {
        double value = objective.of(latency);
        Double percent = objective.percent();
        if (percent == null) {
            double spread = Double.isNaN(latency.deviation()) ? 1 : latency.deviation() / value;
            double factor = Math.exp(DEVIATIONS * spread * Math.sqrt(variance));
            return new Interval(value, value / factor, value * factor);
        }
        // A percentile of few requests is the longest of them, or one of the longest, however rare it is said to be.
        double share = (Math.floor(requests * (1 - percent / 100)) + 1) / (requests + 1);
        double factor = Math.exp(DEVIATIONS * Math.sqrt(variance / (share * (1 - share))));
        return new Interval(
                value,
                Math.min(value, times.exceededBy(withOddsTimes(factor, share))),
                Math.max(value, times.exceededBy(withOddsTimes(1 / factor, share))));
    }

    /** The times before they are corrected by the score. */
    Quantiles times() {
        return times;
    }

    /** The scored share moves by the score's correction. The others move just enough to keep their order. */
    private static double corrected(double share, Score score) {
        double from = score.expectedShare();
        double to = withOddsTimes(score.correction(), from);
        return share <= from ? share * to / from : 1 - (1 - share) * (1 - to) / (1 - from);
    }

    /** On the scale of odds, a share stays between 0 and 1. */
    private static double withOddsTimes(double factor, double share) {
        return factor * share / (factor * share + 1 - share);
    }

    /** How many slow requests come together. It is the variance of their count in a block, over its mean. */
    private static double burstSize(double[] recorded, double slowSeconds) {
        double[] counts = new double[BLOCKS];
        for (int i = 0; i < recorded.length; i++) {
            counts[i * BLOCKS / recorded.length] += recorded[i] > slowSeconds ? 1 : 0;
        }
        Latency spread = Latency.measured(counts);
        return spread.mean() > 0 ? Math.max(1, spread.deviation() * spread.deviation() / spread.mean()) : 1;
    }
}
