package dev.tailcut.model.queueing.speeds;

import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.stochastic.speeds.Speeds;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.hipparchus.analysis.UnivariateFunction;
import org.hipparchus.analysis.solvers.BisectionSolver;
import org.hipparchus.distribution.discrete.PoissonDistribution;

/**
 * Estimates the tail of processor-sharing servers of changing speed that take requests in turn, after Björkqvist,
 * Gautam, Birke, Chen and Binder, "Optimizing for Tail Sojourn Times of Cloud Clusters". Sizes are matched in mean and
 * variance by an exponential with an atom at zero.
 *
 * <p>The workload's tail is a large-deviation limit. The response time is only a rule of thumb on top of that, and far
 * too low at light load, since it scales the size by the share q of non-zero requests.
 */
public final class TailEstimate {
    private static final double EDGE = 1e-7;

    private final double serverRate;
    private final double meanSpeed;
    private final double q;
    private final double theta;
    private final double decay;

    /**
     * Makes the estimate. The tier must be stable, and the sizes' squared coefficient of variation finite and at least
     * 1.
     *
     * @param dispersion the long-run variance of the number of arrivals, over its mean
     */
    public TailEstimate(int servers, double rate, double dispersion, double meanSize, double sizeScv, Speeds speeds) {
        serverRate = rate / servers;
        meanSpeed = speeds.mean();
        q = 2 / (1 + sizeScv);
        theta = q / meanSize;
        // Equations (2) and (3). Dividing by the argument removes their trivial root at zero.
        UnivariateFunction growth = share -> {
            double log = Math.log1p(q * share / (1 - share));
            double arriving = serverRate * log * (1 + dispersion * log / (2 * servers));
            return (arriving + largestEigenvalue(speeds.tilted(share * theta))) / share;
        };
        // Near idleness and near saturation, the root is closer to 1 or to 0 than the arithmetic can resolve.
        decay = theta
                * (growth.value(1 - EDGE) <= 0
                        ? 1
                        : growth.value(EDGE) >= 0
                                ? EDGE
                                : new BisectionSolver(1e-12).solve(100, growth, EDGE, 1 - EDGE));
    }

    /** The work at one server that is exceeded with the given chance. */
    public double workload(double chance) {
        return -Math.log(chance) / decay;
    }

    /** The response time that is exceeded with the given chance (Section 4.3). */
    public double responseTime(double chance) {
        int others = new PoissonDistribution(serverRate * q * workload(chance) / meanSpeed)
                .inverseCumulativeProbability(0.5);
        return q * Math.max(0, Math.log(q / chance)) / theta * (1 + others) / meanSpeed;
    }

    private static double largestEigenvalue(double[][] matrix) {
        var solver = DecompositionFactory_DDRM.eig(matrix.length, false);
        if (!solver.decompose(new DMatrixRMaj(matrix))) {
            throw new UnsolvableException("the eigenvalues of the speeds did not converge");
        }
        return IntStream.range(0, matrix.length)
                .mapToDouble(i -> solver.getEigenvalue(i).real)
                .max()
                .orElseThrow();
    }
}
