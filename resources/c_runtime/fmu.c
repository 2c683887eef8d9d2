/* An FMI 2.0 co-simulation unit around fewpoint_update. One step is one frame.
 *
 * The export puts the layout's header, FEWPOINT_FMU_GUID and FMI2_FUNCTION_PREFIX before this text.
 * The importer supplies fmi2Functions.h. */

#include <stdio.h>
#include <string.h>

#include "fmi2Functions.h"

/* The value references of the real variables, in the order of modelDescription.xml. */
enum {
    FIRST_COMMAND = FEWPOINT_READINGS,
#ifdef FEWPOINT_COMMANDS
    INPUTS = FIRST_COMMAND + FEWPOINT_COMMANDS,
#else
    INPUTS = FIRST_COMMAND,
#endif
    FIRST_SIGNAL = INPUTS + FEWPOINT_MODES,
#ifdef FEWPOINT_SIGNALS
    NOVELTY = FIRST_SIGNAL + FEWPOINT_SIGNALS,
#else
    NOVELTY = FIRST_SIGNAL,
#endif
    USABLE /* the only Boolean */
};

/* As for a replay, the rate may differ from the estimator's by this fraction. */
#define RATE_TOLERANCE 0.01

/* All that fmi2GetFMUstate saves. */
typedef struct {
    fewpoint_state state;
    double inputs[INPUTS];
    int started;
} unit_memory;

typedef struct {
    unit_memory memory;
    fmi2CallbackLogger logger;
    fmi2CallbackAllocateMemory allocate;
    fmi2CallbackFreeMemory release;
    fmi2ComponentEnvironment environment;
    char *name; /* follows this structure, in the same allocation */
} unit_instance;

static unit_memory *memory_of(fmi2Component c)
{
    return &((unit_instance *)c)->memory;
}

static fmi2Status refuse(fmi2Component c, const char *message)
{
    const unit_instance *unit = (const unit_instance *)c;
    if (unit && unit->logger)
        unit->logger(unit->environment, unit->name, fmi2Error, "logStatusError", message);
    return fmi2Error;
}

/* Making and ending an instance */

const char *fmi2GetTypesPlatform(void)
{
    return fmi2TypesPlatform;
}

const char *fmi2GetVersion(void)
{
    return fmi2Version;
}

static fmi2Component no_instance(
    const fmi2CallbackFunctions *host, fmi2String name, const char *message)
{
    if (host && host->logger)
        host->logger(host->componentEnvironment, name, fmi2Error, "logStatusError", message);
    return NULL;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible,
                              fmi2Boolean logging)
{
    (void)resources, (void)visible, (void)logging;
    if (!name) name = "";
    if (!host || !host->allocateMemory || !host->freeMemory)
        return no_instance(host, name, "The unit needs allocateMemory and freeMemory.");
    if (type != fmi2CoSimulation)
        return no_instance(host, name, "The unit is for co-simulation only.");
    if (!guid || strcmp(guid, FEWPOINT_FMU_GUID))
        return no_instance(host, name, "The GUID is of another layout. Compile the unit again.");
    const size_t name_size = strlen(name) + 1;
    unit_instance *unit = (unit_instance *)host->allocateMemory(1, sizeof *unit + name_size);
    if (!unit) return no_instance(host, name, "There is not enough memory.");
    unit->logger = host->logger;
    unit->allocate = host->allocateMemory;
    unit->release = host->freeMemory;
    unit->environment = host->componentEnvironment;
    unit->name = (char *)memcpy(unit + 1, name, name_size);
    fmi2Reset(unit);
    return unit;
}

void fmi2FreeInstance(fmi2Component c)
{
    if (c) ((unit_instance *)c)->release(c);
}

fmi2Status fmi2Reset(fmi2Component c)
{
    if (!c) return fmi2Error;
    unit_memory *memory = memory_of(c);
    fewpoint_reset(&memory->state);
    memcpy(memory->inputs, fewpoint_reading_mean, sizeof fewpoint_reading_mean);
#ifdef FEWPOINT_COMMANDS
    memcpy(memory->inputs + FIRST_COMMAND, fewpoint_command_mean, sizeof fewpoint_command_mean);
#endif
    memory->started = 0;
    return fmi2OK;
}

/* A frame */

static fmi2Status check_step(fmi2Component c, double step)
{
#ifdef FEWPOINT_REQUIRED_FRAME_RATE
    const double period = 1.0 / FEWPOINT_REQUIRED_FRAME_RATE;
    const double excess = step > 0.0 ? period / step - 1.0 : 1.0;
    char message[160];
    if (excess >= -RATE_TOLERANCE && excess <= RATE_TOLERANCE) return fmi2OK;
    snprintf(message, sizeof message,
             "The step is %.9g s, but the estimator needs %.9g s. One step is one frame.", step,
             period);
    return refuse(c, message);
#else
    return step > 0.0 ? fmi2OK : refuse(c, "The step must be longer than 0 s.");
#endif
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real now, fmi2Real step, fmi2Boolean no_return)
{
    (void)now, (void)no_return;
    if (!c) return fmi2Error;
    unit_memory *memory = memory_of(c);
    if (check_step(c, step) != fmi2OK) {
        memory->state.usable = 0; /* in case the host goes on regardless */
        return fmi2Error;
    }
#if defined(FEWPOINT_COMMANDS) && FEWPOINT_LATENCY > 0
    /* The controller decided these from the outputs of the step before. */
    if (memory->started) fewpoint_set_commands(&memory->state, memory->inputs + FIRST_COMMAND);
#endif
    fewpoint_update(&memory->state, memory->inputs, NULL);
#if defined(FEWPOINT_COMMANDS) && FEWPOINT_LATENCY == 0
    /* These act during this step. */
    fewpoint_set_commands(&memory->state, memory->inputs + FIRST_COMMAND);
#endif
    memory->started = 1;
    return fmi2OK;
}

/* Variables */

static double real_value(const unit_memory *memory, int reference)
{
    if (reference < INPUTS) return memory->inputs[reference];
    if (reference < FIRST_SIGNAL) return memory->state.amplitudes[reference - INPUTS];
#ifdef FEWPOINT_SIGNALS
    if (reference < NOVELTY)
        return fewpoint_signal(memory->state.amplitudes, reference - FIRST_SIGNAL);
#endif
    return memory->state.novelty;
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Real values[])
{
    if (!c) return fmi2Error;
    for (size_t i = 0; i < n; ++i) {
        if (vr[i] > NOVELTY) return refuse(c, "No real variable has this value reference.");
        values[i] = real_value(memory_of(c), (int)vr[i]);
    }
    return fmi2OK;
}

fmi2Status fmi2SetReal(
    fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2Real values[])
{
    if (!c) return fmi2Error;
    for (size_t i = 0; i < n; ++i) {
        if (vr[i] >= INPUTS) return refuse(c, "Only the readings and the commands can be set.");
        memory_of(c)->inputs[vr[i]] = values[i];
    }
    return fmi2OK;
}

fmi2Status fmi2GetBoolean(
    fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Boolean values[])
{
    if (!c) return fmi2Error;
    for (size_t i = 0; i < n; ++i) {
        if (vr[i] != USABLE) return refuse(c, "No Boolean variable has this value reference.");
        values[i] = memory_of(c)->state.usable;
    }
    return fmi2OK;
}

/* Going back to an earlier frame */

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *saved)
{
    if (!c || !saved) return fmi2Error;
    if (!*saved) *saved = ((unit_instance *)c)->allocate(1, sizeof(unit_memory));
    if (!*saved) return refuse(c, "There is not enough memory.");
    memcpy(*saved, memory_of(c), sizeof(unit_memory));
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate saved)
{
    if (!c || !saved) return fmi2Error;
    memcpy(memory_of(c), saved, sizeof(unit_memory));
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *saved)
{
    if (!c) return fmi2Error;
    if (saved && *saved) {
        ((unit_instance *)c)->release(*saved);
        *saved = NULL;
    }
    return fmi2OK;
}

/* Calls that leave nothing to do */

static fmi2Status nothing_to_do(fmi2Component c)
{
    return c ? fmi2OK : fmi2Error;
}

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t n, const fmi2String kinds[])
{
    (void)on, (void)n, (void)kinds;
    return nothing_to_do(c);
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop)
{
    (void)has_tolerance, (void)tolerance, (void)start, (void)has_stop, (void)stop;
    return nothing_to_do(c);
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c)
{
    return nothing_to_do(c);
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c)
{
    return nothing_to_do(c);
}

fmi2Status fmi2Terminate(fmi2Component c)
{
    return nothing_to_do(c);
}

/* What the unit does not have. The standard wants every function all the same. */

#define NO_VARIABLES(function, type)                                                             \
    fmi2Status function(fmi2Component c, const fmi2ValueReference vr[], size_t n, type values[]) \
    {                                                                                            \
        (void)vr, (void)values;                                                                  \
        return n ? refuse(c, "The unit has no such variable.") : nothing_to_do(c);               \
    }

NO_VARIABLES(fmi2GetInteger, fmi2Integer)
NO_VARIABLES(fmi2GetString, fmi2String)
NO_VARIABLES(fmi2SetInteger, const fmi2Integer)
NO_VARIABLES(fmi2SetBoolean, const fmi2Boolean)
NO_VARIABLES(fmi2SetString, const fmi2String)

/* fmi2Discard is the answer for a status that is not available. */
#define NO_STATUS(function, type)                                                                \
    fmi2Status function(fmi2Component c, const fmi2StatusKind kind, type *value)                 \
    {                                                                                            \
        (void)kind, (void)value;                                                                 \
        return c ? fmi2Discard : fmi2Error;                                                      \
    }

NO_STATUS(fmi2GetStatus, fmi2Status)
NO_STATUS(fmi2GetRealStatus, fmi2Real)
NO_STATUS(fmi2GetIntegerStatus, fmi2Integer)
NO_STATUS(fmi2GetBooleanStatus, fmi2Boolean)
NO_STATUS(fmi2GetStringStatus, fmi2String)

fmi2Status fmi2CancelStep(fmi2Component c)
{
    return refuse(c, "A step is never pending, so none can be cancelled.");
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate saved, size_t *size)
{
    (void)saved, (void)size;
    return refuse(c, "The state cannot be serialised.");
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate saved, fmi2Byte bytes[], size_t size)
{
    (void)saved, (void)bytes, (void)size;
    return refuse(c, "The state cannot be serialised.");
}

fmi2Status fmi2DeSerializeFMUstate(
    fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *saved)
{
    (void)bytes, (void)size, (void)saved;
    return refuse(c, "The state cannot be serialised.");
}

fmi2Status fmi2GetDirectionalDerivative(
    fmi2Component c, const fmi2ValueReference unknown[], size_t unknowns,
    const fmi2ValueReference known[], size_t knowns, const fmi2Real seed[], fmi2Real result[])
{
    (void)unknown, (void)unknowns, (void)known, (void)knowns, (void)seed, (void)result;
    return refuse(c, "The unit has no derivatives.");
}

fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                                       const fmi2Integer orders[], const fmi2Real values[])
{
    (void)vr, (void)n, (void)orders, (void)values;
    return refuse(c, "The unit has no derivatives.");
}

fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                                        const fmi2Integer orders[], fmi2Real values[])
{
    (void)vr, (void)n, (void)orders, (void)values;
    return refuse(c, "The unit has no derivatives.");
}
