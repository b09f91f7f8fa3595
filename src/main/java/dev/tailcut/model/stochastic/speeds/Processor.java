package dev.tailcut.model.stochastic.speeds;

import java.util.Comparator;
import java.util.PriorityQueue;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * Runs one backend's tasks when their pace changes as they run, because they share the backend or because its speed
 * changes. The caller supplies the time, so both the simulator and the synthetic backends can use it.
 *
 * <p>All tasks advance at the same pace. So a single counter holds the work done on each, a task ends when the counter
 * reaches that task's finishing value, and a change of pace does not have to touch the tasks.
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
    private final PriorityQueue<Task<T>> tasks =
            new PriorityQueue<>(Comparator.comparingDouble(task -> task.finishesAt));
    private int running;
    private double workDoneEach;
    private double updatedAt;

    /**
     * Makes an idle processor.
     *
     * @param shared whether the running tasks divide the speed between them
     * @param speeds null for a constant speed of one unit of work a second
     */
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

    /** Removes a task. Does nothing if the task has already ended. */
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

    /**
     * Returns the time at which {@link #handleEvent} is due, or infinity while idle. Adding or removing a task, or
     * handling an event, can change that time.
     */
    public double nextEvent() {
        return isIdle() ? Double.POSITIVE_INFINITY : Math.min(nextEnd(), walk == null ? nextEnd() : walk.nextChange());
    }

    /**
     * Handles the event that is due. Returns the owner of the task that has ended, or null if only the speed has
     * changed.
     */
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
