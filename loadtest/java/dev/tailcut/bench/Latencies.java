package dev.tailcut.bench;

import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Latencies in ms. Each figure counts a round as often as its weight says, and is NaN if that leaves nothing. */
final class Latencies {
    record Timing(int round, double millis) {}

    /** One of this class's figures. */
    interface Figure {
        double of(Latencies latencies, int[] weights);
    }

    private final List<Timing> slowestFirst;

    Latencies(Stream<Timing> timings) {
        slowestFirst = timings.sorted(Comparator.comparingDouble(Timing::millis).reversed())
                .toList();
    }

    int size() {
        return slowestFirst.size();
    }

    double median(int[] weights) {
        return percentile(50, weights);
    }

    double p99(int[] weights) {
        return percentile(99, weights);
    }

    /** The mean of the slowest 5%, which is steadier than p99 because it rests on five times the requests. */
    double tailMean(int[] weights) {
        int count = Math.floorDiv(count(weights) + 19, 20);
        double sum = 0;
        for (int i = 0, left = count; left > 0; i++) {
            Timing timing = slowestFirst.get(i);
            int times = Math.min(left, weights[timing.round()]);
            sum += times * timing.millis();
            left -= times;
        }
        return sum / count;
    }

    /** By nearest rank. */
    private double percentile(int percent, int[] weights) {
        int slower = count(weights) * (100 - percent) / 100;
        for (Timing timing : slowestFirst) {
            slower -= weights[timing.round()];
            if (slower < 0) {
                return timing.millis();
            }
        }
        return Double.NaN;
    }

    private int count(int[] weights) {
        int count = 0;
        for (Timing timing : slowestFirst) {
            count += weights[timing.round()];
        }
        return count;
    }
}
