package dev.tailcut.model.fit;

import java.util.Arrays;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.linear.RealVector;

/**
 * How much copies slow each other through something that the backends share, such as a database. The number running
 * swings by chance from one copy to the next, so the effect shows before any extra copy has been sent.
 */
public final class LoadEffect {
    /** Copies are compared within blocks this short, so that a drift in the service cannot pass for the effect. */
    private static final int BLOCK = 50;

    /** Neighbouring copies see nearly the same number running, so the regression overstates its own certainty. */
    private static final double MIN_DEVIATIONS = 5;

    private LoadEffect() {}

    /**
     * The share by which a copy slows for each one more that is running, or 0 if none is shown. Both arrays have an
     * entry for each copy, in order of time.
     */
    public static double slope(double[] running, double[] logTimes) {
        RealVector loads = centred(running);
        RealVector times = centred(logTimes);
        double together = loads.dotProduct(times);
        double deviations = together * Math.sqrt(running.length) / loads.getNorm() / times.getNorm();
        return deviations > MIN_DEVIATIONS ? together / loads.dotProduct(loads) : 0;
    }

    private static RealVector centred(double[] values) {
        double[] centred = new double[values.length];
        for (int start = 0; start < values.length; start += BLOCK) {
            int end = Math.min(values.length, start + BLOCK);
            double mean = Arrays.stream(values, start, end).sum() / (end - start);
            for (int i = start; i < end; i++) {
                centred[i] = values[i] - mean;
            }
        }
        return new ArrayRealVector(centred, false);
    }
}
