package dev.tailcut.model.queueing.nocancel;

import dev.tailcut.model.queueing.AbsorptionTime;
import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.Sparse;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.queueing.Vectors;
import dev.tailcut.model.stochastic.PhaseService;
import dev.tailcut.model.stochastic.PhaseType;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import java.util.List;
import java.util.Locale;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * C servers behind one FCFS queue, where each request puts r copies in line and all of them run to the end: the model
 * of Qiu, Pérez, Birke, Chen and Harrison, "Cutting Latency Tail: Analyzing and Validating Replication without
 * Canceling". It is stable while r times the load is below 1.
 *
 * <p>The result is exact but for tails of mass below 1e-10. The states grow as C to the power of the phases, so it
 * suits either few servers or few phases.
 */
public record NoCancelQueue(int servers, int replicas, MarkovArrivals arrivals, PhaseService service) {
    /** The service's generator is a dense matrix, so its size is limited apart from the number of states. */
    private static final int MAX_PHASES = 1_000;
    /** Up to this much work the dense solver takes well under a second, and is preferred. */
    private static final double QUICK_DENSE_WORK = 1e9;

    /** The most by which a solution may miss the balance equations: far below the 0.01% that results are held to. */
    private static final double MAX_RESIDUAL = 1e-7;

    /** The response time, and the chance that a request's first copy has to wait. */
    public record Solution(AbsorptionTime responseTime, double waitProbability) {}

    /**
     * Returns the queue that is equivalent to cancelling the losers on completion, for an r that divides the servers.
     * The copies of a request then start and end together, so each group of r servers acts as one server whose time is
     * the fastest copy's.
     */
    public NoCancelQueue cancellingLosers(SolverLimits limits) {
        double phases = PhaseCounts.count(service.phases(), replicas);
        checkSize(phases, states(servers / replicas, 1, (int) Math.min(phases, 1e9), 1, arrivals.d0().length), limits);
        PhaseType one = service.phaseType();
        var phaseCounts = new PhaseCounts(one, replicas);
        double[] start = new double[phaseCounts.size(replicas)];
        for (int k = 0; k < one.classCount(); k++) {
            Sparse.addProduct(one.classWeight(k), new double[] {1}, phaseCounts.start(0, k, replicas), start);
        }
        DMatrixRMaj generator = Sparse.dense(phaseCounts.move(replicas));
        CommonOps_DDRM.divide(generator, one.mean());
        var fastest = new PhaseType(generator.get2DData(), new double[] {1}, new double[][] {start});
        return new NoCancelQueue(servers / replicas, 1, arrivals, fastest);
    }

    /**
     * Returns the number of states that a solve builds: those with an idle server, those of one all-busy level, and
     * those of a request partly in service.
     */
    public static double states(int servers, int replicas, int phases, int classes, int arrivalPhases) {
        double idle = PhaseCounts.count(phases + 1, servers - 1);
        double allBusy = PhaseCounts.count(phases, servers) * (1 + (replicas - 1.0) * classes);
        double partly = 0;
        for (int own = 1; own < replicas; own++) {
            partly += classes * PhaseCounts.count(phases, servers - own) * PhaseCounts.count(phases, own);
        }
        return (idle + allBusy) * arrivalPhases + partly;
    }

    /**
     * Solves the queue, which must be stable. It counts the states first, and refuses before allocating if there are
     * too many.
     */
    public Solution solve(SolverLimits limits) {
        LevelChain chain = chain(limits);
        double denseWork = DenseSolver.work(chain);
        boolean denseIsAffordable = limits.canAfford(2.5 * denseWork);
        if (denseIsAffordable && denseWork < QUICK_DENSE_WORK) {
            return finish(chain, DenseSolver.solve(chain, limits), limits);
        }
        if (!denseIsAffordable) {
            return finish(chain, SparseSolver.solve(chain, limits), limits);
        }
        // The sparse solver slows as the queue lengthens, by an amount that is hard to foresee. Try it with half of the
        // work that the dense solver needs.
        List<double[]> stationary;
        try {
            stationary = SparseSolver.solve(chain, limits.reserve(denseWork / 2));
        } catch (UnsolvableException slow) {
            stationary = DenseSolver.solve(chain, limits);
        }
        return finish(chain, stationary, limits);
    }

    /** Checks the stationary vector, and derives the response time from it. */
    Solution finish(LevelChain chain, List<double[]> stationary, SolverLimits limits) {
        double residual = chain.residual(stationary);
        if (!(residual < MAX_RESIDUAL)) {
            throw new UnsolvableException(
                    String.format(Locale.ROOT, "the solution failed its check, with a residual of %.1e", residual));
        }
        stationary.replaceAll(chain::seenByArrivals);
        double rate = stationary.stream().mapToDouble(Vectors::sum).sum();
        stationary.forEach(seen -> Vectors.scale(seen, 1 / rate));
        double waits =
                stationary.stream().skip(servers).mapToDouble(Vectors::sum).sum();
        return new Solution(new TaggedRequest(chain.busy).responseTime(stationary, service.mean(), limits), waits);
    }

    LevelChain chain(SolverLimits limits) {
        checkSize(
                service.phases(),
                states(servers, replicas, service.phases(), service.classCount(), arrivals.d0().length),
                limits);
        PhaseType phases = service.phaseType();
        return new LevelChain(
                new BusyChain(phases, servers, replicas), arrivals.atRate(arrivals.rate() * phases.mean()));
    }

    private static void checkSize(double phases, double states, SolverLimits limits) {
        limits.requireStatesWithinLimit(states);
        if (phases > MAX_PHASES) {
            throw new UnsolvableException(String.format(
                    Locale.ROOT, "the service has %,.0f phases, and the limit is %,d", phases, MAX_PHASES));
        }
        limits.spend(Math.pow(phases, 3) + 10 * states * phases, "building the chain");
    }
}
