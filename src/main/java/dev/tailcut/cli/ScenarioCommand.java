package dev.tailcut.cli;

import dev.tailcut.config.Key;
import dev.tailcut.config.PlanKeys;
import dev.tailcut.config.ScenarioFile;
import dev.tailcut.config.Setting;
import dev.tailcut.config.YamlFile;
import dev.tailcut.dispatch.EnumNames;
import dev.tailcut.planning.Scenario;
import dev.tailcut.report.CorrelationExtremesReport;
import dev.tailcut.report.Report;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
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
    private OutputOptions output;

    @Option(names = "--backends", paramLabel = "N", description = "The number of backends.")
    private @Nullable String backends;

    @Option(names = "--rate", paramLabel = "N", description = "Play the arrivals at so many requests a second.")
    private @Nullable String rate;

    /** Returns the scenario with this command's defaults for its missing keys. */
    abstract Setting withDefaults(Setting scenario);

    abstract Report answer(Scenario scenario, Progress progress);

    /** Returns the scenario keys that this command also takes as flags. */
    List<Key> keys() {
        return Key.PLAN;
    }

    @Override
    public Integer call() throws IOException {
        output.check(List.of(file));
        Scenario scenario;
        Report report;
        try (var progress = new Progress(command.commandLine().getErr())) {
            scenario = read();
            report = answer(scenario, progress);
            if (scenario.correlationUnknown() && scenario.plans().mostReplicas() > 1) {
                report = new CorrelationExtremesReport(report, answer(scenario.fullyCorrelated(), progress));
            }
        }

        output.write(report, scenario.notes(), command.commandLine().getOut());
        return 0;
    }

    /** Returns the scenario with the usual replicating policy for its kind of system, unless it names a policy. */
    static Setting withDefaultPolicy(Setting scenario) {
        return scenario.orElse("policy", EnumNames.of(PlanKeys.defaultPolicy(scenario)));
    }

    /**
     * Returns the scenario with {@code fork} equal to {@code replicas}, if it is a partial fork that gives only the
     * latter.
     */
    static Setting withDefaultFork(Setting scenario) {
        boolean forks = scenario.find("policy")
                .filter(policy -> policy.is("partial-fork"))
                .isPresent();
        return forks && scenario.find("fork").isEmpty()
                ? scenario.find("replicas")
                        .map(replicas -> scenario.with("fork", replicas))
                        .orElse(scenario)
                : scenario;
    }

    private Scenario read() {
        Setting root = YamlFile.read(file).overriddenBy(Flags.given(command, keys()));
        if (backends != null) {
            root = root.with("backends", Setting.of("--backends", backends));
        }
        Scenario scenario = ScenarioFile.read(withDefaults(root));
        return rate == null
                ? scenario
                : scenario.atRate(Setting.of("--rate", rate).positive());
    }

    static final class Keys implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return Flags.declare(command, ((ScenarioCommand) command.userObject()).keys());
        }
    }
}
