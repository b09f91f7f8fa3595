package dev.tailcut.model.trace;

import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Service times in seconds, grouped by request: all that a fit needs of a trace. */
public final class Durations {
    private final int[] ends;
    private final double[] seconds;
    private final BitSet censored;

    /** Null if every request counts as one, which saves a long trace the memory. */
    private final float @Nullable [] weights;

    private Durations(int[] ends, double[] seconds, BitSet censored, float @Nullable [] weights) {
        this.weights = weights;
        this.ends = ends;
        this.seconds = seconds;
        this.censored = censored;
    }

    public int requests() {
        return ends.length;
    }

    public int copies(int request) {
        return ends[request] - start(request);
    }

    public double seconds(int request, int copy) {
        return seconds[start(request) + copy];
    }

    /** Whether the time is only a lower bound. */
    public boolean isCensored(int request, int copy) {
        return censored.get(start(request) + copy);
    }

    /** How many requests this one counts as in a fit. */
    public double weight(int request) {
        return weights == null ? 1 : weights[request];
    }

    /** These durations with a weight for each request. */
    public Durations weighted(IntToDoubleFunction ofRequest) {
        float[] each = new float[requests()];
        for (int request = 0; request < each.length; request++) {
            each[request] = (float) ofRequest.applyAsDouble(request);
        }
        return new Durations(ends, seconds, censored, each);
    }

    public int totalCopies() {
        return seconds.length;
    }

    /** The times of all the copies that ran to the end. */
    public double[] finishedTimes() {
        return IntStream.range(0, seconds.length)
                .filter(copy -> !censored.get(copy))
                .mapToDouble(copy -> seconds[copy])
                .toArray();
    }

    /** Returns the number of requests of which at least {@code copies} copies ran to the end. */
    public int requestsWithFinished(int copies) {
        int count = 0;
        for (int request = 0; request < requests(); request++) {
            int finished = 0;
            for (int copy = 0; copy < copies(request); copy++) {
                finished += isCensored(request, copy) ? 0 : 1;
            }
            count += finished >= copies ? 1 : 0;
        }
        return count;
    }

    public Durations select(IntPredicate keepRequest) {
        var builder = new Builder();
        for (int request = 0; request < requests(); request++) {
            if (keepRequest.test(request)) {
                for (int copy = 0; copy < copies(request); copy++) {
                    builder.addCopy(seconds(request, copy), isCensored(request, copy));
                }
                builder.endRequest();
            }
        }
        return builder.build();
    }

    private int start(int request) {
        return request == 0 ? 0 : ends[request - 1];
    }

    /** Builds durations one request at a time: add a request's copies, and then end it. */
    public static final class Builder {
        private int[] ends = new int[64];
        private double[] seconds = new double[64];
        private final BitSet censored = new BitSet();
        private int requests;
        private int copies;

        public Builder addCopy(double time, boolean lowerBound) {
            if (copies == seconds.length) {
                seconds = Arrays.copyOf(seconds, 2 * copies);
            }
            censored.set(copies, lowerBound);
            seconds[copies++] = time;
            return this;
        }

        /** Ends the current request. A request without copies is left out. */
        public Builder endRequest() {
            if (copies > (requests == 0 ? 0 : ends[requests - 1])) {
                if (requests == ends.length) {
                    ends = Arrays.copyOf(ends, 2 * requests);
                }
                ends[requests++] = copies;
            }
            return this;
        }

        public Durations build() {
            return new Durations(
                    Arrays.copyOf(ends, requests), Arrays.copyOf(seconds, copies), (BitSet) censored.clone(), null);
        }
    }
}
