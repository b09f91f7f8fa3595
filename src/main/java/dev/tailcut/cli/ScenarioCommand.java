package dev.tailcut.cli;

import dev.tailcut.config.Key;
import dev.tailcut.config.ScenarioFile;
import dev.tailcut.config.Setting;
import dev.tailcut.config.YamlFile;
import dev.tailcut.planning.Scenario;
import dev.tailcut.planning.Solver;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** What the commands that answer a scenario share: the file, the flags that override it, and the output. */
abstract class ScenarioCommand implements Callable<Integer> {
    @Spec
    private CommandSpec command;

    @Parameters(
            paramLabel = "SCENARIO",
            description = "A YAML or JSON scenario, or - for standard input. A flag beats the file.")
    private Path file;

    @Mixin
    private Output output;

    @Option(names = "--backends", paramLabel = "N", description = "The number of backends.")
    private @Nullable String backends;

    @Option(names = "--rate", paramLabel = "N", description = "Play the arrivals at so many requests a second.")
    private @Nullable String rate;

    /** Fills in what this command takes a missing key to mean. */
    abstract Setting withDefaults(Setting scenario);

    abstract Report answer(Scenario scenario, Progress progress);

    @Override
    public Integer call() throws IOException {
        output.check(file);
        Scenario scenario;
        Report report;
        try (var progress = new Progress(command.commandLine().getErr())) {
            scenario = read();
            report = answer(scenario, progress);
            if (scenario.correlationUnknown() && scenario.plans().mostReplicas() > 1) {
                report = new BothExtremes(report, answer(scenario.fullyCorrelated(), progress));
            }
        }
        var notes = new ArrayList<>(scenario.notes());
        if (scenario.solver() == Solver.EXACT
                && scenario.workload().slots() > 1
                && scenario.plans().mostReplicas() > 1) {
            notes.add("the exact model lets two copies of a request share a backend's slots, which tailcut never does");
        }
        output.write(report, notes, command.commandLine().getOut());
        return 0;
    }

    /** The scenario with a value for a key that it lacks. */
    static Setting orElse(Setting scenario, String key, String value) {
        return scenario.find(key).isPresent() ? scenario : scenario.with(key, Setting.of(scenario.where(), value));
    }

    private Scenario read() {
        Setting root = YamlFile.read(file).overriddenBy(Flags.given(command, Key.PLAN));
        if (backends != null) {
            root = root.with("backends", Setting.of("--backends", backends));
        }
        Scenario scenario = ScenarioFile.read(withDefaults(root), ScenarioFile.directoryOf(file));
        return rate == null
                ? scenario
                : scenario.atRate(Setting.of("--rate", rate).positive());
    }

    static final class Keys implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return Flags.declare(command, Key.PLAN);
        }
    }
}
