package dev.tailcut.testbed;

import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.speeds.Processor;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a synthetic tier does with each copy, without the sockets: it waits out the copy's time instead of computing.
 * The live tier and the tests in virtual time both run this, each on its own {@link Timers}.
 */
public final class TierModel {
    /** One copy at one backend. */
    public static final class Job {
        private final int backend;
        private final double seconds;
        private final double querySeconds;
        private final Runnable answer;
        private Processor.@Nullable Task<Job> task;
        private boolean abandoned;

        private Job(int backend, double seconds, double querySeconds, Runnable answer) {
            this.backend = backend;
            this.seconds = seconds;
            this.querySeconds = querySeconds;
            this.answer = answer;
        }
    }

    private final TierSpec spec;
    private final Timers timers;
    private final List<Machine> machines;
    private final KeyedRandom random;
    private final Service.Sampler sampler;
    private final Service.@Nullable Sampler queries;

    /** When each of the database's connections is next free. */
    private final PriorityQueue<Double> connectionsFreeAt = new PriorityQueue<>();

    private long copies;
    private double workSeconds;

    public TierModel(TierSpec spec, Timers timers) {
        this.spec = spec;
        this.timers = timers;
        random = new KeyedRandom(spec.seed());
        sampler = spec.service().sampler(random);
        TierSpec.Database database = spec.database();
        queries = database == null ? null : database.queries().sampler(random);
        connectionsFreeAt.addAll(Collections.nCopies(database == null ? 0 : database.connections(), 0.0));
        machines = IntStream.range(0, spec.count()).mapToObj(Machine::new).toList();
    }

    /** The copies that have been given a worker. */
    public long copies() {
        return copies;
    }

    /** The time that those copies take when nothing holds them up. */
    public double workSeconds() {
        return workSeconds;
    }

    public int waitingAt(int backend) {
        return machines.get(backend).waiting.size();
    }

    /** Multiplies the time of the copies that the backend is given from now on. */
    public void setSlowdown(int backend, double factor) {
        machines.get(backend).slowdown = factor;
    }

    public void setWorkers(int backend, int workers) {
        machines.get(backend).workers = workers;
        machines.get(backend).carryOn(0);
    }

    /**
     * Takes a copy, and runs {@code answer} when it is done. Its time follows from the seed and the two numbers alone.
     *
     * @param request the same for all copies of a request, which then draw the same class
     * @param copy counts the request's copies from 1
     * @param weight multiplies the copy's time
     */
    public Job serve(int backend, long request, int copy, double weight, Runnable answer) {
        random.jumpTo(request, 0);
        double shared = sampler.drawRequest();
        random.jumpTo(request, copy);
        double slowdown = machines.get(backend).slowdown
                * (spec.spells() == null ? 1 : spec.spells().slowdown(backend, timers.now()));
        double seconds = weight * slowdown * sampler.drawOn(backend, shared, copy - 1);
        var job = new Job(backend, seconds, queries == null ? 0 : queries.drawAlone(), answer);
        machines.get(backend).waiting.add(job);
        machines.get(backend).carryOn(0);
        return job;
    }

    /** The job's client has gone. Unless the backends cancel, it is finished all the same, as by PHP or a servlet. */
    public void abandon(Job job) {
        if (spec.cancels()) {
            job.abandoned = true;
            machines.get(job.backend).stop(job);
        }
    }

    private final class Machine {
        private final int backend;
        private final Queue<Job> waiting = new ArrayDeque<>();
        private final Processor<Job> processor;
        private int workers = spec.workers();
        private double slowdown = 1;
        private int busy;
        private double ownTime;
        private Runnable cancelTimer = () -> {};

        Machine(int backend) {
            this.backend = backend;
            processor = new Processor<>(spec.shared(), spec.speeds(), new KeyedRandom(spec.seed() + 1 + backend));
        }

        void stop(Job job) {
            carryOn(0);
            if (job.task != null) {
                processor.remove(job.task, ownTime);
                job.task = null;
                busy--;
                carryOn(0);
            }
        }

        /** Catches up with the clock, or with the given own time if that is later, and starts what it can. */
        void carryOn(double dueOwnTime) {
            ownTime = Math.max(Math.max(ownTime, dueOwnTime), spec.pauses().ownTime(backend, timers.now()));
            while (processor.nextEvent() <= ownTime) {
                Job done = processor.handleEvent(processor.nextEvent());
                if (done != null) {
                    query(done);
                }
            }
            while (busy < workers && !waiting.isEmpty()) {
                Job job = waiting.remove();
                if (!job.abandoned) {
                    busy++;
                    copies++;
                    workSeconds += job.seconds + job.querySeconds;
                    job.task = processor.add(job, job.seconds, ownTime);
                }
            }
            cancelTimer.run();
            double next = processor.nextEvent();
            cancelTimer = processor.isIdle()
                    ? () -> {}
                    : timers.at(spec.pauses().realTime(backend, next), () -> carryOn(next));
        }

        private void query(Job job) {
            job.task = null;
            if (connectionsFreeAt.isEmpty()) {
                finish(job);
                return;
            }
            double end = Math.max(timers.now(), connectionsFreeAt.remove()) + job.querySeconds;
            connectionsFreeAt.add(end);
            timers.at(end, () -> {
                finish(job);
                carryOn(0);
            });
        }

        private void finish(Job job) {
            busy--;
            // In a task of its own, since an answer may bring the next copy here at once.
            timers.at(timers.now(), job.answer);
        }
    }
}
