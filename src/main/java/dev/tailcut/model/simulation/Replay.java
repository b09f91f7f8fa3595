package dev.tailcut.model.simulation;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.Driver;
import dev.tailcut.core.dispatch.KindRecord;
import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Request;
import dev.tailcut.core.dispatch.Scheduler;
import java.util.List;
import java.util.SplittableRandom;

/** Plays recorded requests through the scheduler, as {@link Simulator} plays drawn ones. No copy is cancelled. */
public final class Replay {
    /** The requests to play, which are known by their places in order of arrival. Times are in seconds. */
    public interface Recording {
        int count();

        double arrival(int request);

        /**
         * The time that a copy takes.
         *
         * @param age how long after its request's first copy it starts
         * @param extraCopies how many other copies are running that are not first ones
         */
        double seconds(int request, Copy<?> copy, double age, int extraCopies);

        default int kindOf(int request) {
            return 0;
        }

        default boolean isReplicable(int request) {
            return false;
        }

        /** What {@link Placement#HASH} goes by. */
        default long keyOf(int request) {
            return request;
        }
    }

    private final Recording recording;
    private final Scheduler<Integer> scheduler;
    private final EventQueue events = new EventQueue();
    private final double[] starts;
    private final double[] latencies;
    private final double[] work;
    private double now;
    private int extraCopies;

    public Replay(Recording recording, int backends, int slots, Plan plan) {
        this(recording, backends, slots, Machines.PLAIN, plan);
    }

    /** Of the machines, only whether slots limit them and whether copies may share one count. */
    public Replay(Recording recording, int backends, int slots, Machines machines, Plan plan) {
        this.recording = recording;
        int limit = machines.limited() ? slots : Workload.UNLIMITED;
        scheduler = new Scheduler<>(backends, limit, Integer.MAX_VALUE, plan, new SplittableRandom(1), new Backends());
        scheduler.allowSameBackend(machines.sameBackend());
        if (!machines.limited()) {
            scheduler.limitIdleCopies(slots);
        }
        boolean hashed = plan.placement() == Placement.HASH;
        for (int backend = 0; hashed && backend < backends; backend++) {
            scheduler.describe(backend, backend, 1);
        }
        starts = new double[recording.count()];
        latencies = new double[starts.length];
        work = new double[starts.length];
        for (int request = 0; request < starts.length; request++) {
            runUntil(recording.arrival(request));
            now = recording.arrival(request);
            Request<Integer> next =
                    new Request<>(request, recording.isReplicable(request)).ofKind(recording.kindOf(request));
            scheduler.submit(hashed ? next.withKey(recording.keyOf(request)) : next);
        }
        runUntil(Double.MAX_VALUE);
    }

    /** The time until the request's first copy started. */
    public double waitOf(int request) {
        return starts[request] - recording.arrival(request);
    }

    public double latency(int request) {
        return latencies[request];
    }

    /** The backend time of all the request's copies. */
    public double work(int request) {
        return work[request];
    }

    /** What the scheduler knew of each kind at the end. */
    public List<KindRecord> kindRecords() {
        return scheduler.kindRecords();
    }

    private void runUntil(double time) {
        while (events.nextTime() <= time) {
            now = events.nextTime();
            events.removeNext().run();
        }
    }

    private final class Backends implements Driver<Integer> {
        @Override
        public double now() {
            return now;
        }

        @Override
        public void start(Copy<Integer> copy) {
            int request = copy.request().owner();
            int extra = copy.number() == 1 ? 0 : 1;
            starts[request] = extra == 0 ? now : starts[request];
            double age = now - starts[request];
            double seconds = recording.seconds(request, copy, age, extraCopies);
            work[request] += seconds;
            extraCopies += extra;
            events.add(now + seconds, () -> {
                extraCopies -= extra;
                if (scheduler.answered(copy)) {
                    latencies[request] = waitOf(request) + age + seconds;
                }
                scheduler.release(copy, seconds, true);
            });
        }

        @Override
        public void cancel(Copy<Integer> copy) {
            throw new IllegalStateException("a replay takes no plan that cancels");
        }

        @Override
        public void scheduleHedge(Request<Integer> request, double delaySeconds) {
            events.add(now + delaySeconds, () -> scheduler.hedgeDue(request));
        }

        @Override
        public void exhausted(Request<Integer> request) {
            throw new IllegalStateException("a replayed copy never fails");
        }

        @Override
        public void retired(Request<Integer> request) {}
    }
}
