package dev.tailcut.model.simulation;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.arrivals.Arrivals;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A tier of backends, and the traffic that it is offered.
 *
 * @param needed the copies that must finish for a request to be answered
 * @param singles the requests that cannot be replicated, if there are any
 */
public record Workload(
        int backends,
        int slots,
        Arrivals arrivals,
        Service service,
        int needed,
        Machines machines,
        @Nullable Singles singles,
        Interference interference) {
    /** The slots of a backend that takes every copy at once. */
    public static final int UNLIMITED = 1 << 30;

    /** A share of all requests, with a service of its own. */
    public record Singles(double share, Service service) {}

    public Workload(int backends, int slots, Arrivals arrivals, Service service) {
        this(backends, slots, arrivals, service, 1, Machines.PLAIN, null, Interference.NONE);
    }

    /** The copies that can run at once at full speed. */
    public int servers() {
        if (machines.shared() || machines.each().isEmpty()) {
            return machines.shared() ? backends : backends * slots;
        }
        return IntStream.range(0, backends)
                .map(backend -> machine(backend).slots())
                .sum();
    }

    public Machines.Machine machine(int backend) {
        List<Machines.Machine> each = machines.each();
        return each.isEmpty() ? new Machines.Machine(1, slots) : each.get(backend % each.size());
    }

    /** The copies that the plan runs, which the number of backends may limit. */
    public int copies(Plan plan) {
        return Math.min(plan.replicas(), mostCopies());
    }

    /** The most copies of one request that can run at once. */
    public int mostCopies() {
        return machines.sameBackend() ? Integer.MAX_VALUE : backends;
    }

    /** Whether there is one kind of request, on backends that are alike, and nothing outside them slows them. */
    public boolean isPlain() {
        return singles == null
                && !(service instanceof Mix)
                && machines.each().isEmpty()
                && machines.limited()
                && !machines.sameBackend()
                && interference == Interference.NONE;
    }

    /** The backend seconds that a request costs if each one that can be replicated runs this many copies to the end. */
    public double cost(int copies) {
        double replicated = service instanceof Mix mix ? mix.work(copies) : copies * service.mean();
        double work = singles == null
                ? replicated
                : replicated + singles.share() * (singles.service().mean() - replicated);
        return work / machines.meanSpeed();
    }

    /** The share of the servers' time that the needed copies of each request would take. */
    public double load() {
        return utilization(cost(needed));
    }

    /** The share of the servers' time that is taken when each request costs the given backend seconds. */
    public double utilization(double cost) {
        return arrivals.rate() * cost / servers();
    }

    public Workload atLoad(double load) {
        return atRate(load * servers() / cost(needed));
    }

    public Workload atRate(double rate) {
        return new Workload(backends, slots, arrivals.atRate(rate), service, needed, machines, singles, interference);
    }

    public Workload withBackends(int count, int slotsEach) {
        return new Workload(count, slotsEach, arrivals, service, needed, machines, singles, interference);
    }

    public Workload withService(Service other) {
        return new Workload(backends, slots, arrivals, other, needed, machines, singles, interference);
    }

    public Workload withMachines(int neededCopies, Machines other) {
        return new Workload(backends, slots, arrivals, service, neededCopies, other, singles, interference);
    }

    public Workload withTraffic(@Nullable Singles unreplicable, Interference around) {
        return new Workload(backends, slots, arrivals, service, needed, machines, unreplicable, around);
    }
}
