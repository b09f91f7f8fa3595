package dev.tailcut.model.simulation;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Request;
import dev.tailcut.core.dispatch.Scheduler;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.arrivals.Arrivals;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The simulator's tier as the world of a test: it runs by the clock, reports timings, and can be changed as it runs.
 */
public final class SteeredTier {
    private final VirtualTier tier;
    private final Map<Request<?>, Record> open = new IdentityHashMap<>();
    private final DoubleConsumer latencies;
    private Consumer<RequestTiming> timings;
    private Arrivals arrivals;
    private Service service;
    private long requests;

    private static final class Record {
        final Map<Integer, CopyTiming> copies = new TreeMap<>();
        double arrival;
        double latency;
    }

    public SteeredTier(Workload workload, Plan plan, long seed, DoubleConsumer latencies) {
        this.latencies = latencies;
        arrivals = workload.arrivals();
        service = workload.service();
        var changeable = new Workload(
                workload.backends(),
                workload.slots(),
                new CurrentArrivals(),
                new CurrentService(),
                workload.needed(),
                workload.machines(),
                workload.singles(),
                workload.interference());
        tier = new VirtualTier(changeable, plan, seed, new Recorder());
    }

    public Scheduler<?> steering() {
        return tier.scheduler;
    }

    public double now() {
        return tier.now();
    }

    public double busyTime() {
        return tier.busyTime();
    }

    public double nextEventTime() {
        return tier.nextEventTime();
    }

    /** Reports each request's timings as the proxy would. */
    public void recordTo(Consumer<RequestTiming> recorder) {
        timings = recorder;
    }

    /** Sets the gaps between requests from now on. */
    public void setArrivals(Arrivals next) {
        arrivals = next;
        tier.nextArrival = Math.min(tier.nextArrival, tier.now() + 1 / next.rate());
    }

    /** Sets the service of the requests that arrive from now on. */
    public void setService(Service next) {
        service = next;
    }

    public void runUntil(double time) {
        tier.events.add(time, () -> {});
        while (tier.nextEventTime() <= time) {
            tier.step();
        }
    }

    private static long nanos(double seconds) {
        return Math.round(seconds * 1e9);
    }

    private final class Recorder implements VirtualTier.Listener {
        @Override
        public void answered(Request<?> request, int part, double wait, double latency) {
            latencies.accept(latency);
            if (timings != null) {
                Record its = open.computeIfAbsent(request, first -> new Record());
                its.arrival = tier.now() - latency;
                its.latency = latency;
            }
        }

        @Override
        public void copyEnded(Copy<?> copy, int part, double seconds, boolean cancelled) {
            if (timings != null) {
                var timing = new CopyTiming(
                        copy.backend(),
                        nanos(tier.now() - seconds),
                        nanos(seconds),
                        cancelled ? Outcome.CANCELLED : Outcome.OK,
                        copy.atBackend(),
                        copy.inPool());
                open.computeIfAbsent(copy.request(), first -> new Record())
                        .copies
                        .put(copy.number(), timing);
            }
        }

        @Override
        public void retired(Request<?> request) {
            Record its = open.remove(request);
            if (its != null) {
                timings.accept(new RequestTiming(
                        ++requests,
                        nanos(its.arrival),
                        nanos(its.latency),
                        request.isReplicable(),
                        List.copyOf(its.copies.values())));
            }
        }
    }

    private final class CurrentArrivals implements Arrivals {
        @Override
        public double rate() {
            return arrivals.rate();
        }

        @Override
        public Arrivals atRate(double rate) {
            return arrivals.atRate(rate);
        }

        @Override
        public DoubleSupplier gaps(UniformRandomProvider random) {
            Map<Arrivals, DoubleSupplier> gaps = new IdentityHashMap<>();
            return () ->
                    gaps.computeIfAbsent(arrivals, each -> each.gaps(random)).getAsDouble();
        }
    }

    private final class CurrentService implements Service {
        /**
         * A request's draw carries the number of its sampler in steps of this, which is above any that a test draws.
         */
        private static final double STEP = 1 << 20;

        @Override
        public double mean() {
            return service.mean();
        }

        @Override
        public Sampler sampler(UniformRandomProvider random) {
            var samplers = new ArrayList<Sampler>();
            return new Sampler() {
                private Service newest;

                @Override
                public double drawRequest() {
                    if (newest != service) {
                        newest = service;
                        samplers.add(service.sampler(random));
                    }
                    return STEP * (samplers.size() - 1)
                            + samplers.get(samplers.size() - 1).drawRequest();
                }

                @Override
                public double drawCopy(double request, int index) {
                    return drawOn(0, request, index);
                }

                @Override
                public double drawOn(int backend, double request, int index) {
                    return samplers.get((int) (request / STEP)).drawOn(backend, request % STEP, index);
                }
            };
        }
    }
}
