package dev.tailcut.model.stochastic;

import static dev.tailcut.model.stochastic.AcyclicPhases.FAILURE;
import static dev.tailcut.model.stochastic.AcyclicPhases.SUCCESS;

import org.apache.commons.rng.UniformRandomProvider;

/**
 * A job of exponential subtasks that run side by side and can fail, after Qiu and Pérez, "Evaluating Replication for
 * Parallel Jobs: an Efficient Approach". Its time runs until it succeeds or fails.
 *
 * @param correlation the chance that a subtask's failure also fails its twin on the other node, if that is still
 *     running
 * @param paired whether the job runs on two nodes, replicated at the given granularity
 */
public record ParallelJob(
        int subtasks, double rate, double failureRate, double correlation, Granularity granularity, boolean paired)
        implements Service {
    /** The unit that is replicated: each subtask races its twin, or the whole job races its twin. */
    public enum Granularity {
        TASK,
        JOB
    }

    public ParallelJob onNodes(int nodes) {
        return new ParallelJob(subtasks, rate, failureRate, correlation, granularity, nodes > 1);
    }

    /** The chance that a job succeeds. */
    public double reliability() {
        return chain().successChance();
    }

    @Override
    public double mean() {
        return chain().mean();
    }

    /**
     * Returns a sampler that draws every subtask. It shares no code with {@link #chain}, so each can check the other.
     */
    @Override
    public Sampler sampler(UniformRandomProvider random) {
        var jobs = new SubtaskDraws(this, random);
        return Sampler.of(() -> 0, nothing -> Math.abs(jobs.draw()));
    }

    public AcyclicPhases chain() {
        var chain = new AcyclicPhases.Builder();
        if (!paired) {
            for (int running = 1; running <= subtasks; running++) {
                chain.move(running - 1, running == 1 ? SUCCESS : running - 2, running * rate);
                chain.move(running - 1, FAILURE, running * failureRate);
            }
            return chain.build();
        }
        for (int more = 1; more <= subtasks; more++) {
            for (int fewer = 0; fewer <= more; fewer++) {
                if (granularity == Granularity.TASK) {
                    taskMoves(chain, more, fewer);
                } else {
                    jobMoves(chain, more, fewer);
                }
            }
        }
        return chain.build();
    }

    /**
     * Adds the moves from the state with {@code left} unfinished subtasks, of which {@code pairs} still have both twins
     * running.
     */
    private void taskMoves(AcyclicPhases.Builder chain, int left, int pairs) {
        int from = phase(left, pairs);
        int singles = left - pairs;
        chain.move(from, phase(left - 1, pairs - 1), 2 * pairs * rate);
        chain.move(from, phase(left - 1, pairs), singles * rate);
        chain.move(from, phase(left, pairs - 1), 2 * pairs * failureRate * (1 - correlation));
        chain.move(from, FAILURE, (2 * pairs * correlation + singles) * failureRate);
    }

    /**
     * Adds the moves from the state in which the job's two copies have {@code more} and {@code fewer} subtasks left. If
     * {@code fewer} is 0, that copy has failed.
     */
    private void jobMoves(AcyclicPhases.Builder chain, int more, int fewer) {
        int from = phase(more, fewer);
        chain.move(
                from, more == 1 ? SUCCESS : phase(Math.max(more - 1, fewer), Math.min(more - 1, fewer)), more * rate);
        if (fewer == 0) {
            chain.move(from, FAILURE, more * failureRate);
            return;
        }
        double bothFail = failureRate * correlation * more * fewer / subtasks;
        chain.move(from, fewer == 1 ? SUCCESS : phase(more, fewer - 1), fewer * rate);
        chain.move(from, phase(more, 0), fewer * failureRate - bothFail);
        chain.move(from, phase(fewer, 0), more * failureRate - bothFail);
        chain.move(from, FAILURE, 2 * bothFail);
    }

    private static int phase(int more, int fewer) {
        return more == 0 ? SUCCESS : more * (more + 1) / 2 + fewer - 1;
    }
}
