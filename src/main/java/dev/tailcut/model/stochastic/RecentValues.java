package dev.tailcut.model.stochastic;

import java.util.Arrays;

/** The newest values of a series, up to a fixed number. It takes memory only as it fills. */
public final class RecentValues {
    private final int capacity;
    private double[] values = {};
    private long added;

    public RecentValues(int capacity) {
        this.capacity = capacity;
    }

    public void add(double value) {
        if (added == values.length && added < capacity) {
            values = Arrays.copyOf(values, Math.min(capacity, 2 * values.length + 1));
        }
        values[(int) (added++ % capacity)] = value;
    }

    public int size() {
        return (int) Math.min(added, capacity);
    }

    public double[] sorted() {
        double[] sorted = Arrays.copyOf(values, size());
        Arrays.sort(sorted);
        return sorted;
    }
}
