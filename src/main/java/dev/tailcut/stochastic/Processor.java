package dev.tailcut.stochastic;

import java.util.Comparator;
import java.util.PriorityQueue;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * Works off one backend's tasks when their pace changes as they run, because they share the backend or because its
 * speed changes. It is told the time, so the simulator and the synthetic backends both use it.
 *
 * <p>All tasks advance alike. So one counter holds the work that each has been given, a task ends when the counter
 * reaches its mark, and no change of pace has to touch the tasks.
 */
public final class Processor<T> {
    /** Work in progress. */
    public static final class Task<T> {
        private final T owner;
        private final double finishesAt;
        private boolean ended;

        private Task(T owner, double finishesAt) {
            this.owner = owner;
            this.finishesAt = finishesAt;
        }
    }

    private final boolean shared;
    private final Speeds.@Nullable Walk walk;
    private final PriorityQueue<Task<T>> tasks = new PriorityQueue<>(Comparator.comparingDouble(task -> task.finishesAt));
    private int running;
    private double workDoneEach;
    private double updatedAt;

    /** Without {@code speeds}, it does one unit of work a second. */
    public Processor(boolean shared, @Nullable Speeds speeds, UniformRandomProvider random) {
        this.shared = shared;
        walk = speeds == null ? null : speeds.new Walk(random);
    }

    public boolean isIdle() {
        return running == 0;
    }

    public Task<T> add(T owner, double work, double now) {
        advanceTo(now);
        var task = new Task<>(owner, workDoneEach + work);
        tasks.add(task);
        running++;
        return task;
    }

    /** Does nothing to a task that has ended. */
    public void remove(Task<T> task, double now) {
        if (!task.ended) {
            advanceTo(now);
            task.ended = true;
            running--;
            while (!tasks.isEmpty() && tasks.element().ended) {
                tasks.remove();
            }
        }
    }

    /** When {@link #handleEvent} is due. Every other call can move it, and it is infinite while idle. */
    public double nextEvent() {
        return isIdle() ? Double.POSITIVE_INFINITY : Math.min(nextEnd(), walk == null ? nextEnd() : walk.nextChange());
    }

    /** Returns the owner of the task that has ended, or null if only the speed has changed. */
    public @Nullable T handleEvent(double now) {
        Task<T> first = tasks.element();
        if (nextEnd() > now) {
            advanceTo(now);
            return null;
        }
        remove(first, now);
        return first.owner;
    }

    private double nextEnd() {
        double left = tasks.element().finishesAt - workDoneEach;
        return left <= 0 ? updatedAt : updatedAt + left / pace();
    }

    private double pace() {
        return (walk == null ? 1 : walk.speed()) / (shared ? running : 1);
    }

    private void advanceTo(double now) {
        workDoneEach = isIdle() ? 0 : workDoneEach + pace() * (now - updatedAt);
        updatedAt = now;
        if (walk != null) {
            walk.advanceTo(now);
        }
    }
}
