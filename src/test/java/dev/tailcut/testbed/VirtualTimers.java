package dev.tailcut.testbed;

import java.util.PriorityQueue;

/** Virtual time. Tasks that are due together run in the order in which they were set. */
public final class VirtualTimers implements Timers {
    private static final class Entry {
        double seconds;
        long order;
        Runnable task;
    }

    private final PriorityQueue<Entry> entries = new PriorityQueue<>((one, other) -> one.seconds == other.seconds
            ? Long.compare(one.order, other.order)
            : Double.compare(one.seconds, other.seconds));
    private double now;
    private long set;

    @Override
    public double now() {
        return now;
    }

    @Override
    public Runnable at(double seconds, Runnable task) {
        var entry = new Entry();
        entry.seconds = Math.max(now, seconds);
        entry.order = set++;
        entry.task = task;
        entries.add(entry);
        return () -> entry.task = () -> {};
    }

    public void runUntil(double seconds) {
        while (!entries.isEmpty() && entries.peek().seconds <= seconds) {
            Entry next = entries.remove();
            now = next.seconds;
            next.task.run();
        }
        now = seconds;
    }
}
