package dev.tailcut.cli;

import dev.tailcut.files.text.TraceException;
import dev.tailcut.files.yaml.ConfigException;
import dev.tailcut.files.yaml.Suggestions;
import dev.tailcut.model.fit.FitException;
import dev.tailcut.model.queueing.UnsolvableException;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.BindException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import picocli.AutoComplete.GenerateCompletion;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.HelpCommand;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code tailcut} command. */
@Command(
        name = "tailcut",
        description = "A reverse proxy that cuts tail latency by replicating requests, and predicts when that pays.",
        mixinStandardHelpOptions = true,
        versionProvider = Main.Version.class,
        scope = ScopeType.INHERIT,
        sortOptions = false,
        abbreviateSynopsis = true,
        usageHelpWidth = 110)
public final class Main {
    static final int BAD_INPUT = 2;

    /** The host could not do what was asked, but may be able to later, so a supervisor should try again. */
    private static final int FAILED = 1;

    private static final List<Class<?>> COMMANDS = List.of(
            DemoCommand.class,
            ServeCommand.class,
            CheckCommand.class,
            FitCommand.class,
            PredictCommand.class,
            PlanCommand.class,
            ThresholdCommand.class,
            SizeCommand.class,
            BackendsCommand.class,
            LoadCommand.class,
            GenerateCompletion.class,
            HelpCommand.class);

    /** Enough for the buffers of some hundreds of fast streams. */
    private static final int KEPT_CHUNKS = 32;

    /** Chunks are kept for each size of buffer, so in a JVM under 512 MiB that many could take most of the memory. */
    private static final long MEMORY_A_KEPT_CHUNK = 16 << 20;

    private Main() {}

    public static void main(String[] args) {
        // Numbers in tables, logs and JSON must be formatted alike on every machine.
        Locale.setDefault(Locale.ROOT);
        // Netty's leak detector samples buffers, at the cost of a stack trace each. The tests check every buffer
        // instead.
        System.getProperties().putIfAbsent("io.netty.leakDetection.level", "disabled");
        // Only the tests have Netty check, at every access to a buffer, that it has not been released.
        System.getProperties().putIfAbsent("io.netty.buffer.checkAccessible", "false");
        // Netty's pools of small objects cost more than collecting those objects does.
        System.getProperties().putIfAbsent("io.netty.recycler.maxCapacityPerThread", "0");
        long keptChunks = Math.min(KEPT_CHUNKS, Runtime.getRuntime().maxMemory() / MEMORY_A_KEPT_CHUNK);
        // Netty keeps only a few chunks of buffers that have fallen empty. Large bodies fill and empty dozens at a
        // time, and getting each anew from the system would halve their throughput.
        System.getProperties().putIfAbsent("io.netty.allocator.chunkReuseQueueCapacity", String.valueOf(keptChunks));
        // No flag takes one of these types, and picocli would load their classes to be ready for one.
        System.getProperties().putIfAbsent("picocli.converters.excludes", "java[.](sql|time)[.].*");
        // Reading every command's flags takes a third of a second, which a proxy's start can do without.
        boolean serves = args.length > 0 && args[0].equals("serve");
        System.exit(commandLine(serves ? List.of(ServeCommand.class) : COMMANDS).execute(args));
    }

    static CommandLine commandLine() {
        return commandLine(COMMANDS);
    }

    private static CommandLine commandLine(List<Class<?>> commands) {
        var root = new CommandLine(new Main());
        commands.forEach(command -> root.addSubcommand(new CommandLine(command)));
        return root.setExpandAtFiles(false)
                .setOverwrittenOptionsAllowed(true)
                .setParameterExceptionHandler((problem, args) -> badUsage(problem))
                .setExecutionExceptionHandler(Main::badInput);
    }

    private static int badUsage(ParameterException problem) {
        CommandLine command = problem.getCommandLine();
        PrintWriter err = command.getErr();
        if ("Missing required subcommand".equals(problem.getMessage())) {
            command.usage(err);
            return BAD_INPUT;
        }
        CommandSpec spec = command.getCommandSpec();
        List<String> known = Stream.concat(spec.optionsMap().keySet().stream(), spec.subcommands().keySet().stream())
                .toList();
        String hint = (problem instanceof UnmatchedArgumentException unmatched
                        ? unmatched.getUnmatched()
                        : List.<String>of())
                .stream()
                        .findFirst()
                        .flatMap(word -> Suggestions.nearest(word.replaceFirst("=.*", ""), known))
                        .map(word -> "did you mean " + word + "?")
                        .orElse("see '" + spec.qualifiedName() + " --help'");
        err.println("tailcut: " + problem.getMessage() + "; " + hint);
        return BAD_INPUT;
    }

    private static int badInput(Exception problem, CommandLine command, ParseResult parsed) throws Exception {
        if (problem instanceof UnsolvableException) {
            command.getErr()
                    .println("tailcut: the exact solver cannot answer: " + problem.getMessage()
                            + "; use --solver simulation, or if size is the trouble a smaller model (fit --phases N)");
        } else if (problem instanceof ConfigException
                || problem instanceof TraceException
                || problem instanceof FitException
                || problem instanceof IOException) {
            command.getErr().println("tailcut: " + problem.getMessage());
        } else {
            throw problem;
        }
        return problem instanceof BindException ? FAILED : BAD_INPUT;
    }

    static final class Version implements IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"tailcut " + Main.class.getPackage().getImplementationVersion()};
        }
    }
}
