package dev.tailcut.cli;

import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.ConfigException;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.planning.ComputeBudget;
import dev.tailcut.model.planning.Predictor;
import dev.tailcut.model.planning.Solver;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.model.planning.search.Sizing;
import dev.tailcut.model.planning.search.Slo;
import dev.tailcut.model.queueing.UnsolvableException;
import dev.tailcut.model.simulation.Effort;
import dev.tailcut.offline.report.Report;
import dev.tailcut.offline.report.SizeReport;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

@Command(
        name = "size",
        description = "Find the fewest backends, and the plan, that meet an SLO.",
        footer =
                "%nThe scenario's own number of backends is not used. Plan keys that are auto or missing are searched.",
        modelTransformer = ScenarioCommand.Keys.class)
final class SizeCommand extends ScenarioCommand {
    /**
     * The scenario reader needs a number of backends to check the plan against, though sizing ignores it. Every size of
     * group up to 8 divides 840.
     */
    private static final String PLACEHOLDER_BACKENDS = "840";

    /** A short simulation, which is enough to judge the numbers of backends that are far from the target. */
    private static final Effort ROUGH = Effort.exactly(50_000);

    @Override
    List<Key> keys() {
        return Stream.concat(Stream.of(Key.SLO), Key.PLAN.stream()).toList();
    }

    @Override
    Setting withDefaults(Setting scenario) {
        return scenario.with("backends", Setting.of(scenario.where(), PLACEHOLDER_BACKENDS));
    }

    @Override
    Report answer(Scenario scenario, Progress progress) {
        if (scenario.slo().isEmpty()) {
            throw new ConfigException("size needs a target; add --slo p99=200ms, or an slo key to the scenario");
        }
        // Sizing must not rest on a bound or an approximation, so the exact solver is treated as auto.
        Sizing sizing =
                sizing(scenario, scenario.solver() == Solver.SIMULATION ? Solver.SIMULATION : Solver.AUTO, progress);
        Sizing.Result found = sizing.find(scenario.plans());
        Sizing.Size plain = found.unreplicated() == null ? null : sizing.confirmed(found.unreplicated());
        Sizing.Size best = found.best() == null || found.best().equals(found.unreplicated())
                ? plain
                : sizing.confirmed(found.best());
        return new SizeReport(
                scenario,
                new Sizing.Result(found.best() == null ? null : best, plain),
                quickEstimate(scenario, progress).orElse(null),
                found.best() == null
                        ? sizing.candidates(scenario.plans()).stream()
                                .map(sizing::idle)
                                .toList()
                        : List.of());
    }

    private static Sizing sizing(Scenario scenario, Solver solver, Progress progress) {
        Slo slo = scenario.slo();
        ComputeBudget computeBudget = scenario.predictor(ComputeBudget.SEARCH).computeBudget();
        var predictor = new Predictor(solver, computeBudget, scenario.seed(), scenario.objective(), slo.percents());
        return new Sizing(scenario.workload(), slo, predictor, ROUGH, 0, progress::setStep);
    }

    /**
     * Returns the backends that one copy needs by the quick estimate for changing speeds, where that estimate applies.
     */
    private static Optional<Integer> quickEstimate(Scenario scenario, Progress progress) {
        if (scenario.workload().machines().speeds() == null) {
            return Optional.empty();
        }
        Sizing sizing = sizing(scenario, Solver.EXACT, progress);
        try {
            return sizing.fewest(sizing.unreplicated(scenario.plans()), Sizing.MAX_BACKENDS)
                    .map(Sizing.Size::backends);
        } catch (UnsolvableException uncovered) {
            return Optional.empty();
        }
    }
}
