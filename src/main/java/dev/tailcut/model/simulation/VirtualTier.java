package dev.tailcut.model.simulation;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.Driver;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Request;
import dev.tailcut.core.dispatch.Scheduler;
import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.speeds.Processor;
import java.util.ArrayDeque;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Backends and clients in virtual time, around the scheduler that the proxy runs. Times are in seconds. */
final class VirtualTier {
    /** Hears of what happens. {@code part} is the index of the request's kind in a {@link Mix}, or else 0. */
    interface Listener {
        /** The wait is the time until the request's first copy started. */
        void answered(Request<?> request, int part, double wait, double latency);

        void copyEnded(Copy<?> copy, int part, double seconds, boolean cancelled);

        void retired(Request<?> request);
    }

    final Scheduler<Job> scheduler;
    final EventQueue events = new EventQueue();
    private final ArrayDeque<Run> cancelled = new ArrayDeque<>();

    private final KeyedRandom serviceRandom;
    private final Listener listener;
    private final Interference interference;
    private final int needed;
    private final boolean shared;

    /** Works off copies whose pace changes as they run. It is null where a copy's time is known as it starts. */
    private final @Nullable Processors processors;

    private final Service.@Nullable Sampler arrivalDelays;
    private final Service.@Nullable Sampler cancelDelays;
    private final Traffic traffic;
    private final DoubleSupplier gaps;
    private final double[] slowdowns;
    private double now;
    double nextArrival;
    private double busyTime;
    private int running;
    private long arrived;

    VirtualTier(Workload workload, Plan plan, long seed, Listener listener) {
        this.listener = listener;
        List<Machines.Machine> each = IntStream.range(0, workload.backends())
                .mapToObj(workload::machine)
                .toList();
        slowdowns = each.stream().mapToDouble(Machines.Machine::slowdown).toArray();
        scheduler = new Scheduler<>(
                workload.backends(),
                workload.machines().limited()
                        ? each.stream().mapToInt(Machines.Machine::slots).max().orElseThrow()
                        : Workload.UNLIMITED,
                Integer.MAX_VALUE,
                plan,
                new SplittableRandom(seed),
                new Backends());
        IntStream.range(0, each.size())
                .forEach(backend ->
                        scheduler.describe(backend, backend, each.get(backend).weight()));
        scheduler.allowSameBackend(workload.machines().sameBackend());
        if (workload.machines().limited()) {
            IntStream.range(0, each.size())
                    .forEach(backend ->
                            scheduler.limit(backend, each.get(backend).slots()));
        } else {
            scheduler.limitIdleCopies(workload.slots());
        }
        serviceRandom = new KeyedRandom(~seed);
        gaps = workload.arrivals().gaps(new KeyedRandom(seed));
        traffic = new Traffic(workload, serviceRandom);
        interference = workload.interference();
        needed = workload.needed();
        Machines machines = workload.machines();
        shared = machines.shared();
        processors = shared || machines.speeds() != null
                ? new Processors(workload.backends(), machines, events, seed)
                : null;
        arrivalDelays =
                machines.arrivalDelay() == null ? null : machines.arrivalDelay().sampler(serviceRandom);
        cancelDelays =
                machines.cancelDelay() == null ? null : machines.cancelDelay().sampler(serviceRandom);
        if (workload.service() instanceof Mix mix) {
            mix.parts()
                    .forEach(part -> scheduler.expectCopySeconds(
                            part.number(), part.service().mean()));
        } else {
            scheduler.expectCopySeconds(0, workload.cost(1));
        }
        nextArrival = gaps.getAsDouble();
    }

    double now() {
        return now;
    }

    /** The server time used so far. */
    double busyTime() {
        return busyTime;
    }

    double nextEventTime() {
        return Math.min(nextArrival, events.nextTime());
    }

    /** Handles the next arrival or other event. */
    void step() {
        if (nextEventTime() < events.nextTime()) {
            advanceTo(nextArrival);
            nextArrival += gaps.getAsDouble();
            arrive();
        } else {
            handleEvent();
        }
    }

    /** Handles the next event that is not an arrival. */
    void handleEvent() {
        advanceTo(events.nextTime());
        events.removeNext().run();
    }

    private void advanceTo(double time) {
        busyTime += (shared && processors != null ? processors.busy() : running) * (time - now);
        now = time;
    }

    /** Adds a request now, whatever the arrival process. */
    void arrive() {
        serviceRandom.jumpTo(++arrived, 0);
        Traffic.Sort sort = traffic.draw();
        scheduler.submit(new Request<>(new Job(arrived, now, sort), sort.replicable(), needed)
                .ofKind(sort.kind())
                .withKey(arrived));
    }

    private static final class Job {
        final long number;
        final double arrival;
        final Traffic.Sort sort;
        final double shared;
        double wait;

        @Nullable
        Run newest;

        Job(long number, double arrival, Traffic.Sort sort) {
            this.number = number;
            this.arrival = arrival;
            this.sort = sort;
            this.shared = sort.sampler().drawRequest();
        }
    }

    /** A running copy, and the event of its finishing. A cancelled one stays in the event queue and does nothing. */
    private final class Run implements Runnable {
        final Copy<Job> copy;
        final @Nullable Run previous;
        final double start = now;
        double cancelDelay;

        Processor.@Nullable Task<Runnable> task;

        boolean ended;

        Run(Copy<Job> copy, @Nullable Run previous) {
            this.copy = copy;
            this.previous = previous;
        }

        @Override
        public void run() {
            if (ended) {
                return;
            }
            if (scheduler.answered(copy)) {
                Job job = copy.request().owner();
                listener.answered(copy.request(), job.sort.part(), job.wait, now - job.arrival);
            }
            end(true);
            while (!cancelled.isEmpty()) {
                cancelled.remove().abort();
            }
        }

        void begin(double work) {
            if (processors == null) {
                events.add(now + work, this);
            } else if (!ended) {
                task = processors.start(copy.backend(), work, now, this);
            }
        }

        void abort() {
            if (!ended) {
                if (processors != null && task != null) {
                    processors.abort(copy.backend(), task, now);
                }
                end(false);
            }
        }

        private void end(boolean finished) {
            ended = true;
            running--;
            listener.copyEnded(copy, copy.request().owner().sort.part(), now - start, !finished);
            scheduler.release(copy, now - start, finished);
        }
    }

    private final class Backends implements Driver<Job> {
        @Override
        public double now() {
            return now;
        }

        @Override
        public void start(Copy<Job> copy) {
            Job job = copy.request().owner();
            if (job.newest == null) {
                job.wait = now - job.arrival;
            }
            var run = new Run(copy, job.newest);
            job.newest = run;
            running++;
            serviceRandom.jumpTo(job.number, copy.number());
            double drawn = slowdowns[copy.backend()]
                    * job.sort.sampler().drawOn(copy.backend(), job.shared, copy.number() - 1);
            double work = interference.duration(drawn, copy.backend(), now, running);
            run.cancelDelay = cancelDelays == null ? 0 : cancelDelays.drawAlone();
            if (arrivalDelays == null) {
                run.begin(work);
            } else {
                events.add(now + arrivalDelays.drawAlone(), () -> run.begin(work));
            }
        }

        @Override
        public void cancel(Copy<Job> copy) {
            for (Run run = copy.request().owner().newest; run != null; run = run.previous) {
                if (run.copy == copy && run.cancelDelay == 0) {
                    cancelled.add(run);
                } else if (run.copy == copy) {
                    events.add(now + run.cancelDelay, run::abort);
                }
            }
        }

        @Override
        public void scheduleHedge(Request<Job> request, double delaySeconds) {
            events.add(now + delaySeconds, () -> scheduler.hedgeDue(request));
        }

        @Override
        public void exhausted(Request<Job> request) {
            throw new IllegalStateException("a simulated copy never fails");
        }

        @Override
        public void retired(Request<Job> request) {
            listener.retired(request);
        }
    }
}
