package dev.tailcut.cli;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.keys.PlanKeys;
import dev.tailcut.files.keys.SloKeys;
import dev.tailcut.files.logs.Recordings;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.yaml.ConfigException;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.model.planning.search.Scenario;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.report.CorrelationExtremesReport;
import dev.tailcut.offline.report.Report;
import dev.tailcut.offline.report.VerdictReport;
import dev.tailcut.offline.scenario.ScenarioFile;
import dev.tailcut.offline.verdict.Routing;
import dev.tailcut.offline.verdict.Tier;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** What the commands that answer a scenario share: the file, the flags that override it, and the output. */
abstract class ScenarioCommand implements Callable<Integer> {
    @Spec
    private CommandSpec command;

    @Parameters(
            arity = "1..*",
            paramLabel = "FILE",
            description = "A YAML or JSON scenario, or else access logs or traces; - for standard input."
                    + " A flag beats the file.")
    private List<Path> files = new ArrayList<>();

    @Mixin
    private OutputOptions output;

    @Mixin
    private TierOptions tier;

    @Mixin
    private RecordingOptions recording;

    /** Returns the scenario with this command's defaults for its missing keys. */
    abstract Setting withDefaults(Setting scenario);

    abstract Report answer(Scenario scenario, Progress progress);

    /** Returns the scenario keys that this command also takes as flags. */
    List<Key> keys() {
        return Key.PLAN;
    }

    /** Returns the configuration of {@code serve} that a log is to be judged by, if the command was given one. */
    Optional<Configuration> configuration(Setting flags, Consumer<String> warn) {
        return Optional.empty();
    }

    /**
     * Answers straight from a log or a trace, if this command can with the flags given.
     *
     * @param serveFlags what {@code serve} needs besides, by the keys' names
     */
    Optional<VerdictReport> verdict(Study study, Setting flags, Map<String, String> serveFlags, Progress progress) {
        return Optional.empty();
    }

    @Override
    public Integer call() throws IOException {
        output.check(files);
        Configuration configuration = configuration(Flags.given(command, keys()), Flags.warnings(command))
                .orElse(null);
        Result result;
        try (var progress = new Progress(command.commandLine().getErr());
                InputFile first = InputFile.open(files.get(0))) {
            boolean isScenario = Recordings.isScenario(first);
            if (isScenario && configuration != null) {
                throw first.error("it is a scenario, and --config is for logs and traces");
            }
            result = isScenario ? fromScenario(first, progress) : fromRecording(first, configuration, progress);
        }
        String title = OutputOptions.title(command.name(), files);
        output.write(
                title, result.report(), result.notes(), command.commandLine().getOut());
        return 0;
    }

    private record Result(Report report, List<String> notes) {}

    private Result fromScenario(InputFile file, Progress progress) {
        if (files.size() > 1) {
            throw file.error("it is a scenario; give one at a time");
        }
        if (recording.isAnyGiven()) {
            throw file.error("it is a scenario, and --log-format, --columns, --unit and --decimal are for logs and"
                    + " traces; in a scenario they are keys beside 'file'");
        }
        return answerAll(YamlFile.read(file), progress);
    }

    private Result fromRecording(InputFile first, @Nullable Configuration configuration, Progress progress)
            throws IOException {
        Tier.Given given = tier.given();
        Setting flags = Flags.given(command, keys());
        Routing routing = configuration == null ? Routing.DEFAULT : configuration;
        Trace trace = recording.read(first, files.subList(1, files.size()), progress);
        Study study = Study.of(trace, given, routing, progress);
        var serveFlags = new LinkedHashMap<>(configuration == null ? Map.<String, String>of() : configuration.flags());
        serveFlags.putAll(tier.slotsFlag());
        VerdictReport verdict = verdict(study, flags, serveFlags, progress).orElse(null);
        if (verdict != null) {
            return new Result(study.verdictSummary().before(verdict), study.notes(verdict, false));
        } else if (configuration != null) {
            throw new ConfigException("the configured backends could not keep up at this rate, even with one copy;"
                    + " check slots, --backends and --rate");
        }
        Result fitted = answerAll(YamlFile.parse("the fitted scenario", Json.text(study.scenario(progress))), progress);
        return new Result(
                study.scenarioSummary(List.of()).before(fitted.report()),
                Stream.concat(study.notes(null, true).stream(), fitted.notes().stream())
                        .toList());
    }

    /** Answers a scenario, and where its correlation is unknown, both extremes of it. */
    private Result answerAll(Setting written, Progress progress) {
        Scenario scenario = read(written);
        Report report = answer(scenario, progress);
        if (scenario.correlationUnknown() && scenario.plans().mostReplicas() > 1) {
            report = new CorrelationExtremesReport(report, answer(scenario.fullyCorrelated(), progress));
        }
        return new Result(report, scenario.notes());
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

    private Scenario read(Setting written) {
        Setting flags = Flags.given(command, keys());
        flags.find(Key.SLO.word()).ifPresent(slo -> SloKeys.warnOfBareNumbers(slo, Flags.warnings(command)));
        Scenario scenario = ScenarioFile.read(withDefaults(tier.applyTo(written.overriddenBy(flags))));
        return tier.rate().map(scenario::atRate).orElse(scenario);
    }

    static final class Keys implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return Flags.declare(command, ((ScenarioCommand) command.userObject()).keys());
        }
    }
}
