package dev.tailcut.model.stochastic;

import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * A service that replays a trace. A request draws a random row, whose times go to its copies in turn from a random
 * start. If the rows hold one time each, every copy draws a row of its own.
 */
public final class RecordedService implements CopyTimes {
    private final double[] times;
    private final int width;
    private final double mean;

    /** Makes a service from rows of {@code width} times, laid end to end. It keeps the array and never changes it. */
    public RecordedService(double[] times, int width) {
        this.times = times;
        this.width = width;
        mean = Arrays.stream(times).average().orElseThrow();
    }

    @Override
    public double mean() {
        return mean;
    }

    @Override
    public boolean isIndependent() {
        return width == 1;
    }

    @Override
    public Distribution nth(int needed, int copies, int firstBackend) {
        if (isIndependent()) {
            return Distribution.observed(times).nth(needed, copies);
        }
        double[] ends = new double[times.length];
        double[] together = new double[copies];
        for (int start = 0; start < times.length; start++) {
            for (int index = 0; index < copies; index++) {
                together[index] = timeOf(start, index);
            }
            Arrays.sort(together);
            ends[start] = together[needed - 1];
        }
        return Distribution.observed(ends);
    }

    @Override
    public TailShape tailShape() {
        return TailShape.of(alone(), times.length / width);
    }

    @Override
    public Sampler sampler(UniformRandomProvider random) {
        return new Sampler() {
            @Override
            public double drawRequest() {
                return random.nextInt(times.length);
            }

            @Override
            public double drawCopy(double request, int index) {
                return isIndependent() ? times[random.nextInt(times.length)] : timeOf((int) request, index);
            }
        };
    }

    private double timeOf(int start, int index) {
        return times[start - start % width + (start + index) % width];
    }
}
