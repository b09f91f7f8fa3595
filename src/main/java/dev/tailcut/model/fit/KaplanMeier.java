package dev.tailcut.model.fit;

import dev.tailcut.model.trace.Durations;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.hipparchus.util.MathArrays;

/**
 * The empirical distribution of one copy's time, or of the fastest of several. Censored times are allowed for by the
 * estimate of Kaplan and Meier, which assumes that when a copy is cut off is unrelated to how long it would have run.
 */
public final class KaplanMeier {
    private final double[] finished;
    /** After each finished time, the share still running. */
    private final double[] surviving;

    private final int count;

    private KaplanMeier(double[] finished, double[] bounds) {
        this.finished = finished;
        count = finished.length + bounds.length;
        surviving = new double[finished.length];
        double share = 1;
        for (int i = 0, gone = 0; i < finished.length; i++) {
            while (gone < bounds.length && bounds[gone] < finished[i]) {
                gone++;
            }
            share *= 1 - 1.0 / (count - i - gone);
            surviving[i] = share;
        }
    }

    /**
     * Returns the distribution of the fastest of {@code copies} copies. For 1 it uses every copy. Otherwise it uses the
     * first {@code copies} copies of each request that has that many.
     */
    public static KaplanMeier fastestOf(int copies, Durations durations) {
        DoubleStream.Builder finished = DoubleStream.builder();
        DoubleStream.Builder bounds = DoubleStream.builder();
        for (int request = 0; request < durations.requests(); request++) {
            int available = copies == 1 ? durations.copies(request) : durations.copies(request) >= copies ? 1 : 0;
            for (int first = 0; first < available; first++) {
                double fastest = Double.POSITIVE_INFINITY;
                double lowestBound = Double.POSITIVE_INFINITY;
                for (int copy = first; copy < first + copies; copy++) {
                    if (durations.isCensored(request, copy)) {
                        lowestBound = Math.min(lowestBound, durations.seconds(request, copy));
                    } else {
                        fastest = Math.min(fastest, durations.seconds(request, copy));
                    }
                }
                // A loser is cancelled within moments of the winner's end, so its lower bound may be slightly below the
                // winner's time.
                if (fastest <= lowestBound * 1.1) {
                    finished.add(fastest);
                } else {
                    bounds.add(lowestBound);
                }
            }
        }
        return new KaplanMeier(
                finished.build().sorted().toArray(), bounds.build().sorted().toArray());
    }

    public int count() {
        return count;
    }

    /**
     * Returns a percentile, or NaN if the data do not reach that far: too many times were censored, or there are too
     * few in all.
     */
    public double percentile(double percent) {
        double target = 1 - percent / 100;
        if (count * target < 1 - 1e-9) {
            return Double.NaN;
        }
        int low = 0;
        int high = surviving.length;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (surviving[middle] <= target + 1e-9) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return low < finished.length ? finished[low] : Double.NaN;
    }

    /** Pearson's correlation between the first two copies, where both finished; NaN if undefined. */
    public static double correlation(Durations durations) {
        Durations pairs = durations.select(request -> durations.copies(request) > 1
                && !durations.isCensored(request, 0)
                && !durations.isCensored(request, 1));
        double[] first = centred(pairs, 0);
        double[] second = centred(pairs, 1);
        return first.length < 3 ? Double.NaN : MathArrays.cosAngle(first, second);
    }

    private static double[] centred(Durations pairs, int copy) {
        double[] times = new double[pairs.requests()];
        Arrays.setAll(times, request -> pairs.seconds(request, copy));
        double mean = Arrays.stream(times).average().orElse(0);
        return Arrays.stream(times)
                .map(time -> Math.abs(time / mean - 1) < 1e-9 ? 0 : time / mean - 1)
                .toArray();
    }
}
