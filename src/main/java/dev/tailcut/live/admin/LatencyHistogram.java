package dev.tailcut.live.admin;

import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot.HistogramDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * A latency histogram whose buckets are under 5% wide from a millisecond to a minute, so that any percentile in that
 * range is accurate to 5%.
 */
final class LatencyHistogram {
    /** The ratio of neighbouring bounds. It stays under 1.05 after the bounds are rounded to four digits. */
    private static final double GROWTH = 1.047;

    private static final double[] BOUNDS = Stream.of(
                    DoubleStream.of(0.000_1, 0.000_25, 0.000_5, 0.000_75, 0.000_955),
                    DoubleStream.iterate(0.001, bound -> bound < 60 * GROWTH, bound -> bound * GROWTH)
                            .map(bound -> new BigDecimal(bound, new MathContext(4)).doubleValue()),
                    DoubleStream.of(Double.POSITIVE_INFINITY))
            .flatMapToDouble(bounds -> bounds)
            .toArray();

    private final AtomicLongArray counts = new AtomicLongArray(BOUNDS.length);
    private final DoubleAdder seconds = new DoubleAdder();

    void add(long nanos) {
        int found = Arrays.binarySearch(BOUNDS, nanos / 1e9);
        counts.incrementAndGet(found < 0 ? -found - 1 : found);
        seconds.add(nanos / 1e9);
    }

    HistogramDataPointSnapshot snapshot(Labels labels) {
        long[] taken = new long[BOUNDS.length];
        Arrays.setAll(taken, counts::get);
        return HistogramDataPointSnapshot.builder()
                .labels(labels)
                .classicHistogramBuckets(ClassicHistogramBuckets.of(BOUNDS, taken))
                .sum(seconds.sum())
                .build();
    }
}
