package dev.tailcut.model.stochastic;

import java.util.Arrays;

/** The newest values of a series, up to a fixed number. It takes memory only as it fills. */
public final class RecentValues {
    /** Replacing one value in this many moves a percentile by far less than its own noise. */
    private static final int STALE_ONE_IN = 20;

    private final int capacity;
    private double[] values = {};
    private long added;
    private double[] lastSorted = {};
    private long addedAtSort;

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

    /** One of the values, in no particular order. Series that are added to together keep the same order. */
    public double get(int index) {
        return values[index];
    }

    /**
     * Like {@link #sorted}, but sorts anew only once a twentieth of the values are new. The caller must not change it.
     */
    public double[] sortedLately() {
        if ((added - addedAtSort) * STALE_ONE_IN > lastSorted.length) {
            lastSorted = sorted();
            addedAtSort = added;
        }
        return lastSorted;
    }

    public double[] sorted() {
        double[] sorted = Arrays.copyOf(values, size());
        Arrays.sort(sorted);
        return sorted;
    }
}
