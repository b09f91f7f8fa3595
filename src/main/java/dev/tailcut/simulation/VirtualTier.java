package dev.tailcut.simulation;

import dev.tailcut.dispatch.Copy;
import dev.tailcut.dispatch.Driver;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.dispatch.Request;
import dev.tailcut.dispatch.Scheduler;
import dev.tailcut.dispatch.Steering;
import dev.tailcut.stochastic.KeyedRandom;
import dev.tailcut.stochastic.Service;
import dev.tailcut.stochastic.arrivals.Arrivals;
import dev.tailcut.stochastic.speeds.Processor;
import dev.tailcut.trace.CopyTiming;
import dev.tailcut.trace.Outcome;
import dev.tailcut.trace.RequestTiming;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Backends and clients in virtual time, around the scheduler that the proxy runs. Times are in seconds. The traffic,
 * the service and the plan can all be changed as it runs, so it can also stand in for the world in a controller's test.
 */
public final class VirtualTier {
    /** Hears of each answer. The wait is the time until the request's first copy started. */
    @FunctionalInterface
    public interface Listener {
        void answered(double wait, double latency);
    }

    private final Scheduler<Job> scheduler;
    private final EventQueue events = new EventQueue();
    private final ArrayDeque<Run> cancelled = new ArrayDeque<>();
    private final KeyedRandom arrivalRandom;
    private final KeyedRandom serviceRandom;
    private final Listener listener;
    private final Interference interference;
    private final int needed;
    private final boolean shared;

    /** Works off copies whose pace changes as they run. It is null where a copy's time is known as it starts. */
    private final @Nullable Processors processors;

    private final Service.@Nullable Sampler arrivalDelays;
    private final Service.@Nullable Sampler cancelDelays;
    private final double singleShare;
    private final Service.Sampler singleSampler;
    private @Nullable Consumer<RequestTiming> recorder;
    private DoubleSupplier gaps;
    private Service.Sampler sampler;
    private double now;
    private double nextArrival;
    private double busyTime;
    private int running;
    private long arrived;
    private long retired;

    public VirtualTier(Workload workload, Plan plan, long seed, Listener listener) {
        this.listener = listener;
        scheduler = new Scheduler<>(
                workload.backends(),
                workload.slots(),
                Integer.MAX_VALUE,
                plan,
                new SplittableRandom(seed),
                new Backends());
        arrivalRandom = new KeyedRandom(seed);
        serviceRandom = new KeyedRandom(~seed);
        gaps = workload.arrivals().gaps(arrivalRandom);
        sampler = workload.service().sampler(serviceRandom);
        Workload.Singles singles = workload.singles();
        singleShare = singles == null ? 0 : singles.share();
        singleSampler = singles == null ? sampler : singles.service().sampler(serviceRandom);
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
        scheduler.expectCopySeconds(0, workload.cost(1));
        nextArrival = gaps.getAsDouble();
    }

    public Steering steering() {
        return scheduler;
    }

    public double now() {
        return now;
    }

    /** The server time used so far. */
    public double busyTime() {
        return busyTime;
    }

    /** Reports each request's timings as the proxy would. */
    public void recordTo(Consumer<RequestTiming> timings) {
        recorder = timings;
    }

    public void setArrivals(Arrivals arrivals) {
        gaps = arrivals.gaps(arrivalRandom);
        nextArrival = now + gaps.getAsDouble();
    }

    /** Sets the service of the requests that arrive from now on. */
    public void setService(Service service) {
        sampler = service.sampler(serviceRandom);
    }

    public double nextEventTime() {
        return Math.min(nextArrival, events.nextTime());
    }

    public void runUntil(double time) {
        while (nextEventTime() <= time) {
            step();
        }
        advanceTo(time);
    }

    /** Handles the next arrival or other event. */
    void step() {
        if (nextArrival < events.nextTime()) {
            advanceTo(nextArrival);
            nextArrival += gaps.getAsDouble();
            arrive();
        } else {
            handleEvent();
        }
    }

    /** Handles the next event with the given number of requests kept in the tier, whatever the arrival process. */
    void stepSaturated(long population) {
        while (arrived - retired < population) {
            arrive();
        }
        handleEvent();
    }

    private void handleEvent() {
        advanceTo(events.nextTime());
        events.removeNext().run();
    }

    private void advanceTo(double time) {
        busyTime += (shared && processors != null ? processors.busy() : running) * (time - now);
        now = time;
    }

    private void arrive() {
        serviceRandom.jumpTo(++arrived, 0);
        boolean single = singleShare > 0 && serviceRandom.nextDouble() < singleShare;
        scheduler.submit(new Request<>(new Job(arrived, now, single ? singleSampler : sampler), !single, needed));
    }

    private static long nanos(double seconds) {
        return Math.round(seconds * 1e9);
    }

    private static final class Job {
        final long number;
        final double arrival;
        final Service.Sampler sampler;
        final double shared;
        double wait;
        double latency;

        @Nullable
        Run newest;

        Job(long number, double arrival, Service.Sampler sampler) {
            this.number = number;
            this.arrival = arrival;
            this.sampler = sampler;
            this.shared = sampler.drawRequest();
        }
    }

    /** A running copy, and the event of its finishing. A cancelled one stays in the event queue and does nothing. */
    private final class Run implements Runnable {
        final Copy<Job> copy;
        final @Nullable Run previous;
        final double start = now;
        double duration;
        double cancelDelay;

        Processor.@Nullable Task<Runnable> task;

        @Nullable
        Outcome outcome;

        Run(Copy<Job> copy, @Nullable Run previous) {
            this.copy = copy;
            this.previous = previous;
        }

        @Override
        public void run() {
            if (outcome != null) {
                return;
            }
            if (scheduler.answered(copy)) {
                Job job = copy.request().owner();
                job.latency = now - job.arrival;
                listener.answered(job.wait, job.latency);
            }
            end(Outcome.OK);
            while (!cancelled.isEmpty()) {
                cancelled.remove().abort();
            }
        }

        void begin(double work) {
            if (processors == null) {
                events.add(now + work, this);
            } else if (outcome == null) {
                task = processors.start(copy.backend(), work, now, this);
            }
        }

        void abort() {
            if (outcome == null) {
                if (processors != null && task != null) {
                    processors.abort(copy.backend(), task, now);
                }
                end(Outcome.CANCELLED);
            }
        }

        private void end(Outcome how) {
            outcome = how;
            duration = now - start;
            running--;
            scheduler.release(copy, duration, how == Outcome.OK);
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
            double drawn = job.sampler.drawOn(copy.backend(), job.shared, copy.number() - 1);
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
            retired++;
            if (recorder == null) {
                return;
            }
            Job job = request.owner();
            var copies = new ArrayList<CopyTiming>();
            for (Run run = job.newest; run != null; run = run.previous) {
                Outcome outcome = Objects.requireNonNull(run.outcome);
                copies.add(
                        0,
                        new CopyTiming(
                                run.copy.backend(),
                                nanos(run.start),
                                nanos(run.duration),
                                outcome,
                                run.copy.atBackend(),
                                run.copy.inPool()));
            }
            recorder.accept(new RequestTiming(
                    job.number, nanos(job.arrival), nanos(job.latency), request.isReplicable(), copies));
        }
    }
}
