package dev.tailcut.model.fit;

import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import dev.tailcut.model.stochastic.arrivals.Poisson;

/**
 * The rate and burstiness of arrivals, estimated from the gaps between them.
 *
 * @param scv the gaps' squared coefficient of variation
 * @param decay the decay of a {@link Bursty} process with the same sum of autocorrelations, since that sum is what
 *     affects a queue
 */
public record ArrivalFit(int gaps, double rate, double scv, double decay) {
    private static final int MIN_GAPS_FOR_BURSTS = 100;
    private static final int MAX_LAG = 200;
    private static final double MAX_DECAY = 0.99;

    /** Fits arrival instants. They must be sorted, and the last must be later than the first. */
    public static ArrivalFit of(double[] instants) {
        int count = instants.length - 1;
        double mean = (instants[count] - instants[0]) / count;
        double[] deviations = new double[count];
        for (int i = 0; i < count; i++) {
            deviations[i] = (instants[i + 1] - instants[i]) / mean - 1;
        }
        double scv = autocovariance(deviations, 0);
        // Past the first lag that is lost in noise, more lags add only noise.
        double sum = 0;
        for (int lag = 1; lag <= Math.min(MAX_LAG, count / 10) && scv > 1; lag++) {
            double correlation = autocovariance(deviations, lag) / scv;
            if (correlation < 2 / Math.sqrt(count)) {
                break;
            }
            sum += correlation;
        }
        // A Bursty process has autocorrelation (1 - 1 / scv) / 2 * decay^lag. Solve for the decay that gives this sum.
        double decay = sum == 0 ? 0 : sum / (sum + (1 - 1 / scv) / 2);
        return new ArrivalFit(count, 1 / mean, scv, Math.min(decay, MAX_DECAY));
    }

    /** Whether the gaps vary more than Poisson's could by chance, and by enough to matter. */
    public boolean isBursty() {
        return gaps >= MIN_GAPS_FOR_BURSTS && scv > Math.max(1.2, 1 + 8 / Math.sqrt(gaps));
    }

    /**
     * Returns a bursty process if the gaps are bursty, and otherwise a Poisson process. For arrivals smoother than
     * Poisson, that errs on the safe side.
     */
    public MarkovArrivals model() {
        return isBursty() ? new Bursty(rate, scv, decay) : new Poisson(rate);
    }

    private static double autocovariance(double[] deviations, int lag) {
        double sum = 0;
        for (int i = lag; i < deviations.length; i++) {
            sum += deviations[i] * deviations[i - lag];
        }
        return sum / deviations.length;
    }
}
