package dev.tailcut.model.planning;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.Slow;
import dev.tailcut.model.stochastic.ParallelJob;
import dev.tailcut.model.stochastic.ParallelJob.Granularity;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ParallelJobsTest {
    @ParameterizedTest
    @CsvSource({
        "0.0052819, 0, 0.9, 0.99945, 0.99000",
        "0.0052819, 0.5, 0.9, 0.94849, 0.94425",
        "0.0052819, 1, 0.9, 0.90000, 0.89850",
        "0.0352649, 0.1, 0.5, 0.91465, 0.72228"
    })
    void reliabilityIsThePapers(double failureRate, double correlation, double alone, double byTask, double byJob) {
        var tasks = new ParallelJob(20, 1, failureRate, correlation, Granularity.TASK, false);
        var jobs = new ParallelJob(20, 1, failureRate, correlation, Granularity.JOB, true);

        assertThat(tasks.reliability()).isCloseTo(alone, within(1e-5));
        assertThat(tasks.onNodes(2).reliability()).isCloseTo(byTask, within(1e-5));
        assertThat(jobs.reliability()).isCloseTo(byJob, within(1e-5));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            1 | task | round-robin | {type: poisson, rate: 1}
            2 | task | random      | {type: poisson, rate: 0.9}
            2 | job  | round-robin | {type: bursty, rate: 0.5, scv: 3, decay: 0.3}
            2 | task | random      | {type: map, d0: [[-2, 1], [0.1, -0.3]], d1: [[0.2, 0.8], [0.2, 0]]}
            """)
    @Slow
    void theSolverAgreesWithJobsPlayedOutSubtaskBySubtask(
            int replicas, String granularity, String placement, String arrivals) {
        Case tier = Case.of(
                "backends: 6; replicas: %d; placement: %s; arrivals: %s; ".formatted(replicas, placement, arrivals)
                        + "service: {type: parallel-job, subtasks: 8, rate: 1, failure-rate: 0.08,"
                        + " failure-correlation: 0.4,"
                        + " granularity: " + granularity + "}");

        tier.assertExact();
        assertThat(tier.solved().latency().deviation())
                .isCloseTo(tier.simulated().latency().deviation(), withinPercentage(2));
    }

    /**
     * A job of one subtask is exponential, so the no-cancel solver, which shares no code with the parallel-job solver,
     * can check it.
     */
    @Test
    void theSolverAgreesWithTheGeneralSolverNearSaturation() {
        String tier = "backends: 1; policy: none; arrivals: {type: bursty, rate: 0.9, scv: 10, decay: 0.9}; service: ";
        Latency job = Case.of(tier + "{type: parallel-job, subtasks: 1, rate: 1}")
                .solved()
                .latency();
        Latency plain = Case.of(tier + "{type: exponential, mean: 1}").solved().latency();

        assertThat(job.mean()).isCloseTo(plain.mean(), withinPercentage(0.001));
        assertThat(job.deviation()).isCloseTo(plain.deviation(), withinPercentage(0.01));
        assertThat(job.percentile(99.9)).isCloseTo(plain.percentile(99.9), withinPercentage(0.01));
    }

    @Test
    void aHundredSubtasksUnderBurstsAreSolvedExactly() {
        Case large = Case.example("parallel-jobs-large", "");

        var prediction = (Prediction.Stable) large.by(Solver.AUTO, large.plan());

        assertThat(prediction.basis()).isEqualTo(Basis.EXACT);
        assertThat(prediction.utilization()).isCloseTo(0.9, within(0.001));
        assertThat(prediction.latency().percentile(99))
                .isGreaterThan(3 * prediction.latency().mean());
    }
}
