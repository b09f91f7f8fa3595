package dev.tailcut.model.simulation;

import java.util.Arrays;

/** Future events, earliest first. A binary heap with its times in an array of their own, which keeps it in cache. */
final class EventQueue {
    private double[] times = new double[64];
    private Runnable[] events = new Runnable[64];
    private int size;

    double nextTime() {
        return size == 0 ? Double.POSITIVE_INFINITY : times[0];
    }

    void add(double time, Runnable event) {
        if (size == times.length) {
            times = Arrays.copyOf(times, 2 * size);
            events = Arrays.copyOf(events, 2 * size);
        }
        settle(size++, time, event);
    }

    Runnable removeNext() {
        Runnable next = events[0];
        size--;
        // Walk the hole down to a leaf and settle the last event from there, which seldom rises far.
        int hole = 0;
        for (int child = 1; child < size; child = 2 * hole + 1) {
            child += times[child + 1] < times[child] && child + 1 < size ? 1 : 0;
            times[hole] = times[child];
            events[hole] = events[child];
            hole = child;
        }
        settle(hole, times[size], events[size]);
        return next;
    }

    private void settle(int start, double time, Runnable event) {
        int hole = start;
        while (hole > 0 && time < times[(hole - 1) / 2]) {
            int parent = (hole - 1) / 2;
            times[hole] = times[parent];
            events[hole] = events[parent];
            hole = parent;
        }
        times[hole] = time;
        events[hole] = event;
    }
}
