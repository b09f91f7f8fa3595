package dev.tailcut.live.control.capacity;

/** The mean of a series, in which values fade once there are more than a given number. */
final class RunningMean {
    private final int memory;
    private int count;
    private double mean;

    RunningMean(int memory) {
        this.memory = memory;
    }

    void add(double value) {
        count = Math.min(count + 1, memory);
        mean += (value - mean) / count;
    }

    /** The number of values so far, up to the memory. */
    int count() {
        return count;
    }

    double get() {
        return mean;
    }
}
