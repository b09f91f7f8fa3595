package dev.tailcut.model.queueing.nocancel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.model.queueing.SolverLimits;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Erlang;
import dev.tailcut.model.stochastic.arrivals.Bursty;
import dev.tailcut.model.stochastic.arrivals.Poisson;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class NoCancelQueueTest {
    private static final Che TEN_PHASES = Che.basic(List.of(new Erlang(8, 130), new Erlang(2, 8)), List.of(0.94, 0.06));

    static IntStream seeds() {
        return IntStream.range(0, 30);
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    @Slow
    void theDenseAndSparseSolversAgree(int seed) {
        var random = new Random(seed * 104_729L);
        int servers = random.nextInt(1, 6);
        int replicas = random.nextInt(1, Math.min(servers, 3) + 1);
        Che service = Che.basic(
                List.of(Erlang.withMean(random.nextInt(1, 3), 1), Erlang.withMean(1, random.nextDouble(0.1, 10))),
                List.of(0.8, 0.2));
        double rate = Math.pow(random.nextDouble(0.001, 0.6), 0.5) * servers / replicas / service.mean();
        var queue = new NoCancelQueue(
                servers, replicas, random.nextBoolean() ? new Poisson(rate) : new Bursty(rate, 3, 0.4), service);
        LevelChain chain = queue.chain(ample());

        var dense = queue.finish(chain, DenseSolver.solve(chain, ample()), ample());
        var sparse = queue.finish(chain, SparseSolver.solve(chain, ample()), ample());

        assertThat(sparse.waitProbability()).isCloseTo(dense.waitProbability(), withinPercentage(1e-3));
        assertThat(sparse.responseTime().percentile(99.9))
                .isCloseTo(dense.responseTime().percentile(99.9), withinPercentage(1e-3));
    }

    @Test
    void aWrongStationaryVectorFailsTheResidualCheck() {
        var queue = new NoCancelQueue(4, 2, new Poisson(1), Che.erlang(2, 1));
        LevelChain chain = queue.chain(ample());
        List<double[]> stationary = DenseSolver.solve(chain, ample());
        stationary.get(2)[0] *= 1.001;

        assertThatThrownBy(() -> queue.finish(chain, stationary, ample()))
                .isInstanceOf(UnsolvableException.class)
                .hasMessageContaining("residual");
    }

    @Test
    void theStatesAreCountedBeforeTheyAreBuilt() {
        var queue = new NoCancelQueue(6, 2, new Poisson(20), TEN_PHASES);

        assertThat(new BusyChain(TEN_PHASES.phaseType(), 6, 2).size()).isEqualTo(15_015);
        assertThatThrownBy(() -> queue.solve(new SolverLimits(50_000, 1e12)))
                .hasMessage("the chain has 58,058 states, and the limit is 50,000");
    }

    @Test
    void aSolveThatPassesTheLimitOnWorkIsGivenUp() {
        var queue = new NoCancelQueue(6, 2, new Poisson(20), TEN_PHASES);

        assertThatThrownBy(() -> queue.solve(new SolverLimits(100_000, 1e8))).hasMessageContaining("takes too long");
    }

    @Test
    void manyServersNeitherOverflowNorUnderflow() {
        var nearlyIdle = new NoCancelQueue(2000, 4, new Poisson(1e-3), Che.erlang(1, 1)).solve(ample());
        var busy = new NoCancelQueue(2000, 1, new Poisson(1000), Che.erlang(1, 1)).solve(ample());

        assertThat(nearlyIdle.responseTime().mean()).isCloseTo(0.25, withinPercentage(1e-4));
        assertThat(busy.responseTime().percentile(99)).isCloseTo(Math.log(100), withinPercentage(1e-4));
    }

    private static SolverLimits ample() {
        return new SolverLimits(1_000_000, 1e11);
    }
}
