package dev.tailcut.model.queueing.paralleljobs;

import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.queueing.Vectors;
import dev.tailcut.model.stochastic.AcyclicPhases;
import dev.tailcut.model.stochastic.Percentiles;
import dev.tailcut.model.stochastic.arrivals.MapArrivals;
import dev.tailcut.model.stochastic.arrivals.MarkovArrivals;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hipparchus.complex.Complex;
import org.hipparchus.util.CombinatoricsUtils;

/**
 * The response time at one of several stations that share Markovian arrivals, with an acyclic phase-type service.
 *
 * <p>It uses the same structure as Qiu and Pérez in "Evaluating Replication for Parallel Jobs: an Efficient Approach":
 * the service is triangular with one entry phase, so the queue's matrix differs from the service's by a matrix of the
 * arrivals' rank. Unlike the paper, it follows the work at the station instead of the age of the job in service, which
 * keeps the service phases out of the iteration. The work has the transform v (I - R(s))⁻¹, where R is of the arrivals'
 * order and takes one pass over the phases. That transform is inverted by Abate and Whitt's Euler summation, to about
 * seven digits.
 */
public final class StationQueue {
    /** Abate and Whitt's A. The discretisation error is about exp(-A), which is 1e-8. */
    private static final double DAMPING = 18.4;

    private static final int TERMS = 30;
    private static final int AVERAGED_TERMS = 11;
    private static final int TRANSFORMS_FOR_A_REPORT = 3_000;

    private final AcyclicPhases service;
    private final double[] endRates;
    private final int order;

    /** For each entry of R(s), the weight of each service phase's transform in it. */
    private final double[][] rCoefficients;

    /** For each arrival phase, the chance of being in that phase with the station idle. */
    private final double[] idle;

    /** For each arrival phase, its arrival rate divided by the mean rate. */
    private final double[] relativeRates;

    private StationQueue(MarkovArrivals arrivals, int turns, AcyclicPhases service, SolverLimits limits) {
        this.service = service;
        endRates = service.endRates();
        double[] shares = arrivals.phaseShares();
        order = shares.length;
        double each = (15 + 2.0 * order * order) * service.phases() + 6 * Math.pow(order, 3);
        limits.requireStatesWithinLimit(order * order * service.phases() / 20.0);
        limits.spend(TRANSFORMS_FOR_A_REPORT * each, "inverting the transform");
        rCoefficients = new BusyPeriodSolver(arrivals, turns, service, limits).overRemainingService();
        relativeRates = Arrays.stream(arrivals.d1())
                .mapToDouble(row -> Vectors.sum(row) / arrivals.rate())
                .toArray();
        idle = shares.clone();
        double[] time = service.presenceTransform(0, 0)[0];
        for (int entry = 0; entry < rCoefficients.length; entry++) {
            idle[entry % order] -= shares[entry / order] * Vectors.dot(time, rCoefficients[entry]);
        }
        if (!Arrays.stream(idle).allMatch(chance -> chance > -1e-9)) {
            throw new UnsolvableException("the solution failed its check, with a negative chance of being idle");
        }
    }

    /** Returns the queue at a station under round-robin placement. The station must be stable. */
    public static StationQueue inTurn(
            MarkovArrivals arrivals, int stations, AcyclicPhases service, SolverLimits limits) {
        return new StationQueue(arrivals, stations, service, limits);
    }

    /** Returns the queue at a station under random placement. The station must be stable. */
    public static StationQueue atRandom(
            MarkovArrivals arrivals, int stations, AcyclicPhases service, SolverLimits limits) {
        double[][] elsewhere = arrivals.d0();
        double[][] here = arrivals.d1();
        for (int phase = 0; phase < here.length; phase++) {
            Vectors.addScaled(elsewhere[phase], 1 - 1.0 / stations, here[phase]);
            Vectors.scale(here[phase], 1.0 / stations);
        }
        return new StationQueue(new MapArrivals(elsewhere, here), 1, service, limits);
    }

    public double waitProbability() {
        return Math.max(0, 1 - Vectors.dot(idle, relativeRates));
    }

    /**
     * Returns the mean response time, by complex-step differentiation of the transform. That subtracts nothing, so the
     * step can be tiny.
     */
    public double mean() {
        double step = 1e-20 / service.mean();
        return -transform(0, step).getImaginary() / step;
    }

    public double deviation() {
        double mean = mean();
        double step = 1e-3 / mean;
        return Math.sqrt(
                        2 * Math.log(transform(0, 0).norm() / transform(0, step).norm()))
                / step;
    }

    public double percentile(double percent) {
        return Percentiles.fromSurvival(this::survival, percent, mean());
    }

    private double survival(double time) {
        if (time <= 0) {
            return 1;
        }
        double sum = 0;
        double average = 0;
        for (int term = 0; term <= TERMS + AVERAGED_TERMS; term++) {
            var s = new Complex(DAMPING / (2 * time), Math.PI * term / time);
            double value = Complex.ONE
                    .subtract(transform(s.getReal(), s.getImaginary()))
                    .divide(s)
                    .getReal();
            sum += term == 0 ? value / 2 : term % 2 == 0 ? value : -value;
            average +=
                    term < TERMS ? 0 : sum * CombinatoricsUtils.binomialCoefficientDouble(AVERAGED_TERMS, term - TERMS);
        }
        return Math.exp(DAMPING / 2) / time * Math.scalb(average, -AVERAGED_TERMS);
    }

    /**
     * Returns the Laplace transform of the response time, which is the wait plus the service. The complex system is
     * solved as a real system of twice the order.
     */
    private Complex transform(double real, double imaginary) {
        double[][] presence = service.presenceTransform(real, imaginary);
        DMatrixRMaj system = CommonOps_DDRM.identity(2 * order);
        for (int entry = 0; entry < rCoefficients.length; entry++) {
            int from = entry / order;
            int to = entry % order;
            double re = Vectors.dot(presence[0], rCoefficients[entry]);
            double im = Vectors.dot(presence[1], rCoefficients[entry]);
            system.add(to, from, -re);
            system.add(order + to, order + from, -re);
            system.add(to, order + from, im);
            system.add(order + to, from, -im);
        }
        var work = new DMatrixRMaj(2 * order, 1);
        CommonOps_DDRM.solve(system, new DMatrixRMaj(Arrays.copyOf(idle, 2 * order)), work);
        var wait = new Complex(
                Vectors.dot(relativeRates, work.data),
                Vectors.dot(relativeRates, Arrays.copyOfRange(work.data, order, 2 * order)));
        return wait.multiply(new Complex(Vectors.dot(presence[0], endRates), Vectors.dot(presence[1], endRates)));
    }
}
