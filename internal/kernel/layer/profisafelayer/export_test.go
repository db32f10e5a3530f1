package profisafelayer

const (
	DoubtTime       = doubtTime
	ResumeTime      = resumeTime
	MessagesAMinute = messagesAMinute
)
